"""The level at every combination of the blocks' capacities."""

import math

import numpy as np

from resiplant.methods.structural.levels import Levels, Runs, join_runs
from resiplant.methods.structural.network import Floats, Indices

_SMALL_GRID = 2**12
_PROBES = 16
_WORTH_A_BATCH = 300  # fewer problems than this cost no less to solve


def level_grid(levels: Levels, supports: list[Floats], goals: Floats) -> Floats:
    """For each goal, the level in every state: flat, in the order of an array with an axis for each support.

    One block after another steps down through its capacities, each state starting from the answer to the state above
    it. Where that answer still fits, as it does for an idle block or a stopped plant, nothing is solved.
    """
    return _Walk(levels, supports, goals).table.reshape(len(goals), -1)


class _Walk:
    def __init__(self, levels: Levels, supports: list[Floats], goals: Floats) -> None:
        self.levels, self.supports, self.goals = levels, supports, goals
        self.sizes = [len(support) for support in supports]
        self.states = math.prod(self.sizes)
        self.strides = [math.prod(self.sizes[block + 1 :]) for block in range(len(supports))]
        self.table = np.empty(len(goals) * self.states)
        self.lowest_first = np.concatenate([np.empty(0), *supports])
        self.offsets = np.cumsum([0, *self.sizes])[:-1]

        varying = self._in_order([block for block, size in enumerate(self.sizes) if size > 1])
        self.levels = Levels(levels.core, sparing=varying)
        intact = (np.arange(len(goals)) + 1) * self.states - 1
        _, drops, varying = self._next_blocks(varying, len(goals)) if self.states <= _SMALL_GRID else ([], [0], varying)
        first = (intact[:, None] - drops).ravel()
        self._descend(varying, first, self._solve(first, None), np.arange(len(first)))

    def _in_order(self, varying: list[int]) -> list[int]:
        """Most states are reached by the last steps, so those go to the blocks that least often lower the level."""
        harm = dict.fromkeys(varying, 0.0)
        if self.states > _SMALL_GRID:
            states = np.random.default_rng(0).integers(self.states, size=_PROBES)
            capacities = np.tile(self._capacities(states), (2, len(varying), 1, 1))
            for place, block in enumerate(varying):
                capacities[:, place, :, block] = self.supports[block][[-1, 0], None]
            level = self.levels.solve(capacities.reshape(-1, len(self.sizes)), self.goals[0]).level
            up, down = level.reshape(2, len(varying), _PROBES)
            harm.update(zip(varying, (down < up * (1 - 1e-9)).mean(axis=1).tolist(), strict=True))
        return sorted(varying, key=lambda block: (self.sizes[block], -harm[block]))

    def _capacities(self, states: Indices) -> Floats:
        digits = states[:, None] // np.array(self.strides, dtype=np.intp) % np.array(self.sizes, dtype=np.intp)
        return self.lowest_first[digits + self.offsets]

    def _solve(self, states: Indices, above: Runs | None) -> Runs:
        return self.levels.solve(self._capacities(states), self.goals[states // self.states], above and above.starts)

    def _next_blocks(self, varying: list[int], known: int) -> tuple[list[int], Indices, list[int]]:
        """The blocks to step down next, how far each of their states is below the top one, and the blocks left."""
        taken = 1
        while taken < len(varying) and known * math.prod(self.sizes[b] for b in varying[: taken + 1]) <= _WORTH_A_BATCH:
            taken += 1
        drops = np.zeros(1, dtype=np.intp)
        for block in varying[:taken]:
            drops = (drops[:, None] + np.arange(self.sizes[block]) * self.strides[block]).ravel()
        return varying[:taken], drops, varying[taken:]

    def _descend(self, varying: list[int], states: Indices, runs: Runs, run_of: Indices) -> None:
        """Fill the table at `states`, whose answers are known, and wherever `varying` blocks are lower still."""
        self.table[states] = runs.level[run_of]
        if not varying:
            return
        batch = self.levels.solver.batch
        blocks, drops, later = self._next_blocks(varying, len(runs.level))
        limits = np.column_stack(
            [self.supports[block][::-1][drops // self.strides[block] % self.sizes[block]] for block in blocks]
        )
        # Runs are taken a few at a time, to bound the memory that their tableaus and their children's need.
        step = max(batch // (len(drops) - 1), 1)
        for first in range(0, len(runs.level), step):
            among = np.flatnonzero((run_of >= first) & (run_of < first + step))
            own = runs.take(np.arange(first, min(first + step, len(runs.level))))
            parent = (run_of[among] - first).repeat(len(drops))
            children = (states[among, None] - drops).ravel()
            overloads = np.asarray((own.loads[:, None, blocks] > limits).any(axis=2))
            overloads[:, 0] = False
            unknown = np.flatnonzero(overloads[run_of[among] - first])
            self.table[children] = own.level[parent]
            found = [own]
            for start in range(0, len(unknown), batch):
                part = unknown[start : start + batch]
                solved = self._solve(children[part], own.take(parent[part]))
                self.table[children[part]] = solved.level
                if later:
                    found.append(solved)
            if later:
                parent[unknown] = len(own.level) + np.arange(len(unknown))
                self._descend(later, children, join_runs(found), parent)
