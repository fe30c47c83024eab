"""From literals of a circuit to their decision diagrams."""

from collections.abc import Sequence

from resiplant.methods.logic.circuit import Circuit
from resiplant.methods.logic.flat import FlatDiagram
from resiplant.methods.logic.limits import Limits
from resiplant.methods.logic.ordering import Layout
from resiplant.methods.logic.race import finished_diagram, fullest_diagram, small_diagram
from resiplant.methods.logic.simplify import modules, simplified


def simplified_layout(circuit: Circuit, literals: Sequence[int]) -> Layout:
    """A layout whose roots equal `literals`, and can be combined with one another."""
    roots = simplified(circuit, literals)
    return Layout(circuit, roots, modules(circuit, roots))


def solved(circuit: Circuit, literals: Sequence[int], limits: Limits) -> FlatDiagram:
    """The diagram whose roots are `literals`, or a `MethodLimitError`."""
    layout = simplified_layout(circuit, literals)

    def build() -> FlatDiagram:
        diagram = small_diagram(layout, limits) or finished_diagram(layout, limits)
        return diagram.flatten([diagram.function(root) for root in layout.roots])

    return limits.run(len(layout.leaves), build)


def probabilities_within(circuit: Circuit, literals: Sequence[int], limits: Limits, max_nodes: int) -> dict[int, float]:
    """The chance of each literal whose diagram is among those that fit within `max_nodes`."""
    # Each literal is wanted by itself, so one that lies inside a module does not break that module.
    read = {literal >> 1 for node in circuit.below(literals) for literal in circuit.operands[node]}
    outermost = [literal for literal in literals if literal >> 1 not in read]
    layout = Layout(circuit, outermost, modules(circuit, outermost))
    max_nodes = min(max_nodes, limits.built_nodes // 6)  # room for three orders, or to flatten the whole of one

    def build() -> dict[int, float]:
        diagram = small_diagram(layout, limits) or fullest_diagram(layout, limits, max_nodes)
        built = [literal for literal in literals if diagram and diagram.has(literal)]
        if diagram is None or not built:
            return {}
        chances = diagram.flatten([diagram.function(literal) for literal in built]).probabilities()
        return dict(zip(built, chances.tolist(), strict=True))

    return limits.run(len(layout.leaves), build)
