"""Building a diagram under whichever variable order turns out smallest.

No rule picks a good order for every tree, and a poor one costs ten times the work or more. So several are built side
by side, and one that has needed more nodes than another for the same gates gets fewer turns. Turns are counted in
nodes, so the same order wins on any machine.
"""

from resiplant.methods.logic.diagram import Diagram, DiagramFullError
from resiplant.methods.logic.limits import Limits
from resiplant.methods.logic.ordering import Layout

_SMALL_NODES = 15_000  # below this, a race costs more than it can save
_SMALL_CAPACITY = 40_000
_CACHE_ENTRIES = 2**18
_HANDICAP_POWER = 4
_NOISE_NODES = 1000


def small_diagram(layout: Layout, limits: Limits, capacity: int = _SMALL_CAPACITY) -> Diagram | None:
    """The finished diagram, if it proves small under the first order. `capacity` leaves room for further work."""
    cache_entries = min(2**15, max(capacity // 64, 32 * len(layout.nodes)))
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
    diagram, finished = _race(layout, limits, limits.built_nodes)
    if diagram is None or not finished:
        del diagram
        raise limits.out_of_memory()
    return diagram


def fullest_diagram(layout: Layout, limits: Limits, max_nodes: int) -> Diagram | None:
    """The diagram of as many operators as fit within `max_nodes`, smallest first."""
    return _race(layout, limits, max_nodes, keep_unfinished=True)[0]


def _race(layout: Layout, limits: Limits, max_nodes: int, keep_unfinished: bool = False) -> tuple[Diagram | None, bool]:
    orders = (layout.deepest_first(), layout.shared_first(), layout.clustered())
    running = [Diagram(layout, order, max_nodes, _CACHE_ENTRIES, limits) for order in orders]
    fewest_nodes = [0]  # that any order has needed for each number of steps
    furthest: Diagram | None = None

    def handicap(diagram: Diagram) -> float:
        return (diagram.nodes_used + _NOISE_NODES) / (fewest_nodes[diagram.steps_taken] + _NOISE_NODES)

    try:
        while running:
            diagram = min(running, key=lambda rival: rival.nodes_used * handicap(rival) ** _HANDICAP_POWER)
            try:
                if not diagram.step():
                    return diagram, True
            except DiagramFullError:
                diagram.close()
                running.remove(diagram)
                if keep_unfinished and (furthest is None or diagram.steps_taken > furthest.steps_taken):
                    furthest = diagram
                continue
            if diagram.steps_taken == len(fewest_nodes):
                fewest_nodes.append(diagram.nodes_used)
            fewest_nodes[diagram.steps_taken] = min(fewest_nodes[diagram.steps_taken], diagram.nodes_used)
            if len(running) > 1 and sum(rival.nodes_used for rival in running) > limits.built_nodes // 3:
                running.sort(key=lambda rival: (handicap(rival), -rival.steps_taken))
                running.pop().close()
        return furthest, False
    finally:
        for rival in running:
            rival.close()
