"""Networks written as XML here, against a full joint table built without the package's reader."""

import functools
import itertools
import random
import re

import numpy as np
import pytest

from resiplant.errors import ResiplantError
from resiplant.formats.xdsl.parser import parse_network
from resiplant.methods.networks.inference import ImpossibleEvidenceError, exact_marginals
from resiplant.methods.networks.planning import TooDenseError
from resiplant.methods.networks.smoothing import Smoother
from resiplant.methods.networks.unrolling import unroll


def words(values):
    return " ".join(map(str, np.ravel(values).tolist()))


def element(name, size, parents, body, tag="cpt", attributes=""):
    states = "".join(f'<state id="s{state}"/>' for state in range(size))
    return f'<{tag} id="{name}" {attributes}>{states}<parents>{" ".join(parents)}</parents>{body}</{tag}>\n'


def cpt(name, size, parents, chances, attributes=""):
    return element(name, size, parents, f"<probabilities>{words(chances)}</probabilities>", "cpt", attributes)


def document(nodes, later=(), steps=1):
    dynamic = f'<dynamic numslices="{steps}">{"".join(later)}</dynamic>'
    return f'<smile id="n"><nodes>\n{"".join(nodes)}</nodes>{dynamic}</smile>'


def solve(xml, evidence=None):
    network = parse_network(xml.encode(), "n.xdsl")
    variables, positions = unroll(network, network.steps if network.is_dynamic else 0)
    marginals = exact_marginals(variables, [{positions[copy]: state} for copy, state in (evidence or {}).items()])
    return {copy: marginals[position] for copy, position in positions.items()}


def random_definition(rng, size, parent_sizes):
    """A tag, its XML body, and the full table that they mean."""
    tag = str(rng.choice(["cpt", "cpt", "deterministic", "noisymax"]))
    if tag == "cpt":
        table = rng.dirichlet(np.ones(size), parent_sizes)
        return tag, f"<probabilities>{words(table)}</probabilities>", table
    if tag == "deterministic":
        results = rng.integers(size, size=parent_sizes)
        return (
            tag,
            f"<resultingstates>{words([f's{r}' for r in results.ravel()])}</resultingstates>",
            np.eye(size)[results],
        )
    strengths = [rng.permutation(count).tolist() for count in parent_sizes]
    rows = [rng.dirichlet(np.ones(size), count) for count in (*parent_sizes, 1)]
    table = np.zeros((*parent_sizes, size))
    for states in np.ndindex(*parent_sizes):
        draws = [
            own[order.index(state)] for own, order, state in zip(rows, [*strengths, [0]], [*states, 0], strict=True)
        ]
        at_least = np.prod([1 - np.cumsum([0, *draw]) for draw in draws], axis=0)
        table[states] = -np.diff(at_least)
    listed = words(list(itertools.chain(*strengths)))
    return tag, f"<strengths>{listed}</strengths><parameters>{words(np.concatenate(rows))}</parameters>", table


def random_network(seed, places, steps):
    """The XML, the copies of the nodes, and their joint table."""
    rng = np.random.default_rng(seed)
    sizes = {name: int(rng.choice([1, 2, 2, 2, 2, 3])) for name in places}
    plate = [name for name in places if places[name] == "plate"]
    copies = [(name, step) for name in places for step in (range(steps) if name in plate else [None])]
    nodes, later, operands = [], [], []
    for number, (name, place) in enumerate(places.items()):
        parents = [(other, 0) for other in list(places)[:number] if rng.random() < 0.5]
        anchored = any(places[other] == "anchor" for other, _ in parents)
        orders = [order for order in (1, 2, 3) if name in plate and (rng.random() < 0.5 or (order == 1 and anchored))]
        tables = {}
        for order in [0, *orders]:
            if order:
                parents = [(other, lag) for other, lag in parents if places[other] != "anchor"]
                parents += [(str(other), order) for other in rng.choice(plate, rng.integers(1, 3), replace=False)]
            tag, body, table = random_definition(rng, sizes[name], [sizes[other] for other, _ in parents])
            tables[order] = (parents, table)
            listed = [other for other, lag in parents if lag == order]
            if order:
                later.append(element(name, 0, listed, body, tag, f'order="{order}"'))
            else:
                nodes.append(element(name, sizes[name], listed, body, tag, f'dynamic="{place}"' if place else ""))
        for step in range(steps) if name in plate else [steps - 1]:
            parents, table = tables[max(order for order in tables if order <= step)]
            axes = [(other, step - lag if other in plate else None) for other, lag in [*parents, (name, 0)]]
            operands += [table, [copies.index(copy) for copy in axes]]
    random.Random(seed).shuffle(nodes)
    return document(nodes, later, steps), copies, np.einsum(*operands, range(len(copies)))


DYNAMIC = {"shared": "", "start": "anchor", "a": "plate", "b": "plate", "c": "plate", "end": "terminal"}
STATIC = dict.fromkeys("abcdefgh", "")


@pytest.mark.parametrize("observed", [0, 1, 4])
@pytest.mark.parametrize("places", [DYNAMIC, STATIC], ids=["dynamic", "static"])
def test_marginals_agree_with_the_full_joint_table(places, observed):
    for seed in range(30):
        xml, copies, joint = random_network(seed, places, steps=1 + seed % 4)
        rng = np.random.default_rng(seed)
        world = np.unravel_index(rng.choice(joint.size, p=joint.ravel().clip(0) / joint.clip(0).sum()), joint.shape)
        evidence = {copies[axis]: int(world[axis]) for axis in rng.choice(len(copies), observed, replace=False)}
        for copy, state in evidence.items():
            joint = joint * (np.indices(joint.shape, sparse=True)[copies.index(copy)] == state)
        found = solve(xml, evidence)
        assert set(found) == set(copies)
        for axis, copy in enumerate(copies):
            expected = np.einsum(joint, range(joint.ndim), [axis]) / joint.sum()
            np.testing.assert_allclose(found[copy], expected, rtol=0, atol=1e-10, err_msg=f"seed {seed}, {copy}")


def noisy_or(name, parents, attributes=""):
    body = f"<strengths>{'0 1 ' * len(parents)}</strengths><parameters>{'0.1 0.9 0 1 ' * len(parents)}0 1</parameters>"
    return element(name, 2, parents, body, "noisymax", attributes)


def test_many_lasting_components_under_one_gate_stay_cheap():
    names = [f"c{number}" for number in range(60)]
    nodes = [
        *(cpt(name, 2, [], [0, 1], 'dynamic="plate"') for name in names),
        noisy_or("top", names, 'dynamic="plate"'),
    ]
    later = [cpt(name, 0, [name], [1, 0, 0.01, 0.99], 'order="1"') for name in names]
    found = solve(document(nodes, later, 20))
    assert found["top", 19][1] == pytest.approx((1 - 0.1 * (1 - 0.99**19)) ** 60, rel=1e-12)


@pytest.mark.parametrize("place", ["plate", "static"])
def test_long_evidence_that_turns_around_loses_no_state(place):
    sensor, count = [0.99, 0.01, 0.01, 0.99], 601
    if place == "plate":
        nodes, copies = [cpt("seen", 2, ["cause"], sensor, 'dynamic="plate"')], [("seen", n) for n in range(count)]
    else:
        nodes = [cpt(f"seen{n}", 2, ["cause"], sensor) for n in range(count)]
        copies = [(f"seen{n}", None) for n in range(count)]
    evidence = {copy: int(number >= 300) for number, copy in enumerate(copies)}
    found = solve(document([cpt("cause", 2, [], [0.5, 0.5]), *nodes], steps=count), evidence)
    np.testing.assert_allclose(found["cause", None], [0.01, 0.99], rtol=1e-8)


def test_work_grows_in_step_with_the_steps():
    network = parse_network(random_network(3, DYNAMIC, 1)[0].encode(), "n.xdsl")
    entries = []
    for steps in (100, 200, 300):
        variables, positions = unroll(network, steps)
        smoother = Smoother(variables, {positions["c", steps - 1]: 0})
        smoother.plan_marginals()
        entries.append(smoother._entries)
    assert entries[2] - entries[1] == entries[1] - entries[0] > 0


def test_nodes_too_dense_together_are_solved_apart():
    roots = [f"r{number}" for number in range(28)]
    pairs = [cpt(a + b, 2, [a, b], [1, 0, 0, 1, 0, 1, 0, 1]) for a, b in itertools.combinations(roots, 2)]
    found = solve(document([*(cpt(root, 2, [], [0.3, 0.7]) for root in roots), *pairs]))
    np.testing.assert_allclose([found[copy][0] for copy in found if copy[0] not in roots], [0.09] * len(pairs))


def test_a_grid_is_refused_before_any_sum():
    nodes = []
    for row, column in np.ndindex(40, 40):
        parents = [f"n{r}_{c}" for r, c in ((row - 1, column), (row, column - 1)) if min(r, c) >= 0]
        nodes.append(cpt(f"n{row}_{column}", 2, parents, [0.4, 0.6] * 2 ** len(parents)))
    with pytest.raises(TooDenseError, match=r"entries.*limit"):
        solve(document(nodes))


def test_impossible_evidence_is_found_even_where_no_query_depends_on_it():
    nodes = [cpt("a", 2, [], [0.5, 0.5]), cpt("b", 2, [], [1, 0]), cpt("c", 2, [], [0.5, 0.5])]
    with pytest.raises(ImpossibleEvidenceError) as caught:
        solve(document(nodes), {("a", None): 0, ("b", None): 1, ("c", None): 0})
    assert caught.value.index == 1


ROOT = cpt("root", 2, [], [0.5, 0.5])
in_plate = functools.partial(cpt, attributes='dynamic="plate"')


@pytest.mark.parametrize(
    ("nodes", "later", "message"),
    [
        ([cpt("x", 2, ["root"], [0.5, 0.5, 1])], [], "has 3 values in <probabilities>, but needs 4"),
        ([cpt("x", 2, ["root"], [0.5, 0.5, 0.5, 0.6])], [], r"sums to 1.1, not 1 \(number 2"),
        ([cpt("x", 2, [], [1.5, -0.5])], [], "has '1.5'"),
        ([cpt("x", 2, [], ["nan", "1"])], [], "has 'nan'"),
        ([cpt("x", 2, [], ["0,5", "0,5"])], [], "has '0,5'"),
        ([cpt("x", 2, ["rooot"], [1, 0, 0, 1])], [], "Did you mean 'root'"),
        ([cpt("x", 2, ["x"], [1, 0, 0, 1])], [], "loop: x → x"),
        ([cpt("x", 2, [], [1, 0])] * 2, [], "defined twice"),
        ([cpt("x", 0, [], [])], [], "has no states"),
        ([element("x", 2, [], "<resultingstates>up</resultingstates>", "deterministic")], [], "results in 'up'"),
        ([noisy_or("x", ["root"]).replace(">0 1 <", ">1 1<")], [], "each of 0 to 1 once"),
        ([cpt("x", 2, [], [1, 0])], [cpt("x", 0, ["x"], [1, 0, 0, 1], 'order="1"')], "not in the plate"),
        ([in_plate("x", 2, [], [1, 0])], [cpt("x", 0, ["x"], [1, 0], 'order="1"')], "has 2 values"),
        ([in_plate("p", 2, [], [1, 0]), cpt("x", 2, ["p"], [1, 0, 0, 1])], [], "the plate node 'p'"),
        ([cpt("p", 2, [], [1, 0], 'dynamic="anchor"'), in_plate("x", 2, ["p"], [1, 0, 0, 1])], [], "order 1"),
    ],
)
def test_a_faulty_node_is_named(nodes, later, message):
    with pytest.raises(ResiplantError, match=rf"n\.xdsl, line \d+: node 'x' .*{message}"):
        solve(document([ROOT, *nodes], later))


def test_rounded_tables_are_rescaled_with_a_warning():
    xml = document([cpt("x", 3, [], [0.33, 0.33, 0.33])])
    assert "node 'x' has a distribution that sums to 0.99" in parse_network(xml.encode(), "n.xdsl").warnings[0]
    np.testing.assert_allclose(solve(xml)["x", None], [1 / 3] * 3)


def test_damaged_files_give_a_message_or_true_distributions():
    rng, outcomes = random.Random(0), set()
    junk = ["", "0", "-1", "99", "1e999", "²", "a", "end", "plate", "decision", "order", "nodes", "<x/>", '"', " "]
    samples = [re.split(r"(\w+)", random_network(seed, DYNAMIC, 2)[0]) for seed in range(5)]
    for trial in range(600):
        pieces = list(samples[trial % 5])
        for _ in range(rng.randint(1, 2)):
            pieces[rng.choice([at for at, piece in enumerate(pieces) if piece.isalnum()])] = rng.choice(junk)
        try:
            network = parse_network("".join(pieces).encode(), "n.xdsl")
        except ResiplantError:
            outcomes.add("refused")
            continue
        variables, _ = unroll(network, 3)
        np.testing.assert_allclose([chances.sum() for chances in exact_marginals(variables, [])], 1)
        outcomes.add("solved")
    assert outcomes == {"refused", "solved"}
