"""Building a diagram under whichever variable order turns out smallest.

No rule picks a good order for every tree, and a poor one costs ten times the work or more. So several are built side
by side, and one that has needed more nodes than another for the same gates gets fewer turns. Turns are counted in
nodes, so the same order wins on any machine.
"""

from functools import partial

from resiplant.methods.logic.diagram import Diagram, DiagramFullError
from resiplant.methods.logic.limits import Limits
from resiplant.methods.logic.ordering import Layout, Order

_SMALL_NODES = 15_000  # below this, a race costs more than it can save
_SMALL_CAPACITY = 40_000
# An operation cannot be interrupted, and crawls if oxidd's cache is small for it. So a diagram gets room in stages,
# with a cache to match, and is built again in the next stage only if it is still worth its turn.
_STAGE_NODES = (600_000, 2_400_000, 9_600_000)
_NODES_PER_CACHE_ENTRY = 2.3
_HANDICAP_POWER = 4
_MOST_HANDICAP = 8  # the leader can still come to grief in its last steps
_NOISE_NODES = 1000


def small_diagram(layout: Layout, limits: Limits, capacity: int = _SMALL_CAPACITY) -> Diagram | None:
    """The finished diagram, if it proves small under the first order. `capacity` leaves room for further work."""
    cache_entries = min(2**15, max(capacity // 64, 64 * len(layout.nodes)))
    diagram = Diagram(layout, layout.deepest_first(), min(capacity, limits.built_nodes), cache_entries, limits)
    try:
        while diagram.nodes_used <= _SMALL_NODES + len(diagram.leaves):
            if not diagram.step():
                return diagram
    except DiagramFullError:
        pass
    diagram.close()
    return None


def finished_diagram(layout: Layout, limits: Limits) -> Diagram:
    """The diagram of every root, or a `MethodLimitError`."""
    if diagram := _race(layout, limits, limits.built_nodes, keep_unfinished=False):
        return diagram
    raise limits.out_of_memory()


def roomier_diagram(full: Diagram) -> Diagram:
    """A finished diagram again, with more room for further work; or a `MethodLimitError`."""
    layout, order, limits = full.layout, full.order, full.limits
    if full.room >= limits.built_nodes:
        raise limits.out_of_memory()
    diagram = _with_room(layout, order, limits, min(4 * full.room, limits.built_nodes))
    while diagram.step():
        pass
    return diagram


def fullest_diagram(layout: Layout, limits: Limits, max_nodes: int) -> Diagram | None:
    """The diagram of as many operators as fit within `max_nodes`, smallest first."""
    return _race(layout, limits, max_nodes, keep_unfinished=True)


def _with_room(layout: Layout, order: Order, limits: Limits, room: int) -> Diagram:
    return Diagram(layout, order, room, int(room / _NODES_PER_CACHE_ENTRY) + 1, limits)


class _Rival:
    """One order, and its diagram so far."""

    def __init__(self, layout: Layout, order: Order, limits: Limits, max_nodes: int) -> None:
        self._start = partial(_with_room, layout, order, limits)
        self._stages = [*(nodes for nodes in _STAGE_NODES if 2 * nodes < max_nodes), max_nodes]
        self.diagram: Diagram | None = None
        self.nodes_used = self.steps_taken = 0

    @property
    def stake(self) -> int:
        """The nodes that it has used; or, if it has just run out of room, those that it asks for."""
        return self._stages[0] if self.nodes_used and self.diagram is None else self.nodes_used

    def step(self) -> bool:
        """Do one more operation, and say whether there was one left. `DiagramFullError` ends the last stage."""
        self.diagram = self.diagram or self._start(self._stages[0])
        try:
            while self.diagram.steps_taken <= self.steps_taken:
                if not self.diagram.step():
                    return False
        except DiagramFullError:
            self.diagram.close()
            if len(self._stages) == 1:
                raise
            self.diagram, self.nodes_used = None, self._stages.pop(0)
        else:
            self.nodes_used, self.steps_taken = self.diagram.nodes_used, self.diagram.steps_taken
        return True

    def close(self) -> None:
        if self.diagram:
            self.diagram.close()
        self.diagram = None


def _race(layout: Layout, limits: Limits, max_nodes: int, keep_unfinished: bool) -> Diagram | None:
    orders = (layout.deepest_first(), layout.shared_first(), layout.clustered())
    running = [_Rival(layout, order, limits, max_nodes) for order in orders]
    fewest_nodes: dict[int, int] = {}  # that any order has needed for each number of steps
    furthest: Diagram | None = None

    def handicap(rival: _Rival) -> float:
        # One that ran out of room is measured at the step that it could not take.
        steps = rival.steps_taken + (rival.diagram is None)
        return (rival.nodes_used + _NOISE_NODES) / (fewest_nodes.get(steps, rival.nodes_used) + _NOISE_NODES)

    try:
        while running:
            rival = min(running, key=lambda each: each.stake * min(handicap(each) ** _HANDICAP_POWER, _MOST_HANDICAP))
            try:
                if not rival.step():
                    return rival.diagram
            except DiagramFullError:
                if keep_unfinished and (furthest is None or rival.steps_taken > furthest.steps_taken):
                    furthest = rival.diagram
                running.remove(rival)
                rival.close()
                continue
            fewest_nodes[rival.steps_taken] = min(fewest_nodes.get(rival.steps_taken, max_nodes * 2), rival.nodes_used)
            if len(running) > 1 and sum(each.nodes_used for each in running if each.diagram) > limits.built_nodes // 3:
                running.sort(key=lambda each: (handicap(each), -each.steps_taken))
                running.pop().close()
        return furthest
    finally:
        for rival in running:
            rival.close()
