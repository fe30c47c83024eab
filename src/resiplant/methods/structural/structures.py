"""The network as a P-graph: its maximal structure, and how many feasible structures lie within it."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator

from resiplant.methods.structural.network import Network

_LARGEST_COUNT = 2**53  # a spreadsheet would round a larger one


def _inputs(network: Network, unit: int) -> list[int]:
    """Those of its inputs that some unit must make."""
    rates = network.units[unit].rates
    return [material for material, rate in rates.items() if rate < 0 and network.materials[material].kind != "raw"]


def _outputs(network: Network, unit: int) -> list[int]:
    return [material for material, rate in network.units[unit].rates.items() if rate > 0]


def _products(network: Network) -> list[int]:
    return [position for position, material in enumerate(network.materials) if material.kind == "product"]


def maximal_structure(network: Network) -> list[int]:
    """The positions of the units that can be fed and have a path to a product, from the products back."""
    makers: dict[int, set[int]] = defaultdict(set)
    users: dict[int, list[int]] = defaultdict(list)
    for unit in range(len(network.units)):
        if all(network.materials[material].kind != "raw" for material in _outputs(network, unit)):
            for material in _outputs(network, unit):
                makers[material].add(unit)
            for material in _inputs(network, unit):
                users[material].append(unit)
    unmade = [material for material in users if not makers[material]]
    while unmade:
        for unit in users.pop(unmade.pop(), []):
            for material in _outputs(network, unit):
                makers[material].discard(unit)
                if not makers[material]:
                    unmade.append(material)
    # Depth first, and then reversed: each unit comes before its feeders, and a branch of the network stays together.
    finished: list[int] = []
    seen: set[int] = set()
    stack = [(unit, False) for product in _products(network) for unit in sorted(makers[product])]
    while stack:
        unit, is_finished = stack.pop()
        if is_finished:
            finished.append(unit)
        elif unit not in seen:
            seen.add(unit)
            stack.append((unit, True))
            stack += [
                (maker, False) for material in _inputs(network, unit) for maker in sorted(makers[material] - seen)
            ]
    return finished[::-1]


def _mask(bits: Iterable[int]) -> int:
    return sum(1 << bit for bit in set(bits))


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def _union(masks: Iterable[int]) -> int:
    union = 0
    for mask in masks:
        union |= mask
    return union


class _Choices:
    """Builds structures back from the products, deciding on one unit at a time. Sets are bit masks.

    A state is what the rest of the choices depend on: the undecided units; those of them that make something that is
    needed; the needed materials that no chosen unit makes; and what is made that an undecided unit might need.
    """

    def __init__(self, network: Network, units: list[int]) -> None:
        self.inputs = [_inputs(network, unit) for unit in units]
        self.outputs = [_outputs(network, unit) for unit in units]
        self.makers: dict[int, int] = defaultdict(int)
        self.users: dict[int, int] = defaultdict(int)
        sets: dict[str, int] = defaultdict(int)
        for bit, unit in enumerate(units):
            for material in self.inputs[bit]:
                self.users[material] |= 1 << bit
            for material in self.outputs[bit]:
                self.makers[material] |= 1 << bit
            for name in network.units[unit].excludes:
                sets[name] |= 1 << bit
        self.takes, self.gives = [*map(_mask, self.inputs)], [*map(_mask, self.outputs)]
        self.feeders = [_union(self.makers[material] for material in inputs) for inputs in self.inputs]
        self.fed = [_union(self.users[material] for material in outputs) for outputs in self.outputs]
        self.rivals = [_union(sets[name] for name in network.units[unit].excludes) for unit in units]
        products = _products(network)
        self.first = ((1 << len(units)) - 1, _union(self.makers[product] for product in products), _mask(products), 0)
        self.steps = 0

    def after(self, state: tuple[int, ...], *, chosen: bool) -> tuple[int, ...] | None:
        """The state once the first candidate is decided, or None if a needed material can no longer be made."""
        undecided, candidates, unmet, made = state
        leaving = candidates & -candidates
        if chosen:
            unit = leaving.bit_length() - 1
            made |= self.gives[unit]
            unmet = (unmet | self.takes[unit]) & ~made
            candidates |= self.feeders[unit]
            leaving |= self.rivals[unit] & undecided
        while leaving:
            undecided &= ~leaving
            stranded = 0
            for unit in _bits(leaving):
                self.steps += 1
                for material in self.inputs[unit] + self.outputs[unit]:
                    if unmet >> material & 1 and not self.makers[material] & undecided:
                        return None
                    if not self.users[material] & undecided:
                        made &= ~(1 << material)
                for feeder in _bits(self.feeders[unit] & undecided & ~candidates):
                    stranded |= (not self.fed[feeder] & undecided) << feeder
            leaving = stranded
        return undecided, candidates & undecided, unmet, made


def count_structures(network: Network, maximal: list[int], max_steps: int) -> int | None:
    """How many sets of units are their own maximal structure, make every product and break no exclusion.

    Partial structures that leave the same choices open are counted together. None past `max_steps`, or above 2^53.
    """
    choices = _Choices(network, maximal)
    ways: dict[tuple[int, ...], int] = {choices.first: 1}
    queue: list[tuple[int, tuple[int, ...]]] = [(-choices.first[0], choices.first)]
    total = 0
    while queue:
        # A decision only ever removes undecided units, so all ways into the state with the most have been counted.
        state = heapq.heappop(queue)[1]
        count = ways.pop(state)
        if not state[1]:
            total += 0 if state[2] else count
            continue
        for chosen in (True, False):
            if following := choices.after(state, chosen=chosen):
                if following not in ways:
                    heapq.heappush(queue, (-following[0].bit_count(), following))
                ways[following] = ways.get(following, 0) + count
        if choices.steps > max_steps:
            return None
    return total if total <= _LARGEST_COUNT else None
