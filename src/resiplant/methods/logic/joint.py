"""Joint chances of the states of several literals, from diagrams that are kept between questions."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from resiplant.methods.logic.circuit import TRUE, Circuit
from resiplant.methods.logic.diagram import Diagram, DiagramFullError
from resiplant.methods.logic.flat import FlatDiagram
from resiplant.methods.logic.limits import Limits
from resiplant.methods.logic.ordering import Layout
from resiplant.methods.logic.race import finished_diagram, roomier_diagram, small_diagram
from resiplant.methods.logic.solve import simplified_layout

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

_WHOLE_CAPACITY = 1_000_000
_STATES_AT_ONCE = 4096

_Built = tuple[Diagram, dict[int, int]]  # a diagram, and the root in it that stands for each literal that was rewritten


class JointChances:
    """A small model has one diagram for all its nodes. A large one has a diagram for the nodes last asked about."""

    def __init__(self, circuit: Circuit, literals: Sequence[int], limits: Limits) -> None:
        self._circuit, self._literals, self._limits = circuit, literals, limits
        self._latest: _Built | None = None

    def of(self, literals: Sequence[int], given: Sequence[int], extras: Sequence[int]) -> np.ndarray:
        """The chance of each state of `literals` (a column) together with all of `given` and one extra (a row)."""
        is_variable = {extra: not extra & 1 and extra >> 1 in self._circuit.chances for extra in extras}
        variables = [extra >> 1 for extra in is_variable if is_variable[extra]]
        others = [extra for extra in is_variable if not is_variable[extra]]
        rows: dict[int, np.ndarray] = {}
        step = max(1, _STATES_AT_ONCE >> len(literals))
        needed = [*literals, *given, *others, TRUE]
        for start in range(0, len(others), step):
            part = others[start : start + step]
            chances = self._flat(needed, literals, given, part).probabilities()
            rows.update(zip(part, chances.reshape(len(part), -1), strict=True))
        if variables:  # a variable is failed by changing its chance, which needs no new diagram
            failed, working = np.array([self._circuit.chances[variable] for variable in variables]).T[:, :, None]
            certain = np.eye(len(variables), dtype=bool)
            flat = self._flat(needed, literals, given, [TRUE])
            evaluate = flat.evaluator(flat.roots, variables)
            conditional = evaluate(np.where(certain, 1.0, failed), np.where(certain, 0.0, working))
            rows.update(zip([2 * variable for variable in variables], conditional.T * failed, strict=True))
        return np.array([rows[extra] for extra in extras]).reshape(len(extras), 2 ** len(literals))

    @cached_property
    def _whole(self) -> _Built | None:
        layout = Layout(self._circuit, self._literals, ())
        diagram = small_diagram(layout, self._limits, _WHOLE_CAPACITY)
        return (diagram, {}) if diagram else None

    def _flat(
        self, needed: Sequence[int], literals: Sequence[int], given: Sequence[int], extras: Sequence[int]
    ) -> FlatDiagram:
        def build() -> FlatDiagram:
            if self._whole and (flat := _states(self._whole, literals, given, extras)):
                return flat
            self._whole = None
            known = self._latest and all(literal & -2 in self._latest[1] for literal in needed)
            if self._latest and known and (flat := _states(self._latest, literals, given, extras)):
                return flat
            self._latest = None
            positive = list(dict.fromkeys(literal & -2 for literal in needed))
            layout = simplified_layout(self._circuit, positive)
            diagram, roots = finished_diagram(layout, self._limits), dict(zip(positive, layout.roots, strict=True))
            while not (flat := _states((diagram, roots), literals, given, extras)):
                diagram = roomier_diagram(diagram)
            self._latest = diagram, roots
            return flat

        return self._limits.run(len(self._circuit.chances), build)


def _states(built: _Built, literals: Sequence[int], given: Sequence[int], extras: Sequence[int]) -> FlatDiagram | None:
    """The diagram of each extra with each state in turn, or None where there is no room for it."""
    diagram, roots = built

    def function(literal: int) -> "BCDDFunction":
        return diagram.function(roots.get(literal & -2, literal & -2) ^ (literal & 1))

    try:
        states = [function(TRUE)]
        for literal in given:
            states[0] = diagram.both(states[0], function(literal))
        for literal in literals:
            states = [diagram.both(state, function(side)) for state in states for side in (literal ^ 1, literal)]
        return diagram.flatten([diagram.both(state, function(extra)) for extra in extras for state in states])
    except DiagramFullError:
        return None
