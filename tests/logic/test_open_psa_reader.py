import copy
import math
import random

import pytest
from logic_models import inputs_of
from lxml import etree

from resiplant.errors import ResiplantError
from resiplant.formats import open_psa
from resiplant.formats.imported import ImportOptions
from resiplant.methods.logic.method import METHOD


def number(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def basic(name, expression):
    return f'<define-basic-event name="{name}">{expression}</define-basic-event>'


def gate(name, formula, role="public"):
    return f'<define-gate name="{name}" role="{role}">{formula}</define-gate>'


def refs(names):
    return "".join(f'<event name="{name}"/>' for name in names.split())


def tree(*parts, name="t"):
    return f'<define-fault-tree name="{name}">{"".join(parts)}</define-fault-tree>'


def group(model, factors):
    listed = "".join(f"<factor>{number(factor)}</factor>" for factor in factors)
    members = "".join(f'<basic-event name="{name}"/>' for name in "xyz")
    return (
        f'<define-CCF-group name="pumps" model="{model}"><members>{members}</members>'
        f"<distribution>{number(0.1)}</distribution><factors>{listed}</factors></define-CCF-group>"
    )


def event_tree(start, definitions=""):
    return (
        '<define-initiating-event name="I" event-tree="ET"/><define-event-tree name="ET">'
        '<define-functional-event name="F"/><define-sequence name="S"/><define-sequence name="T"/>'
        f"{definitions}<initial-state>{start}</initial-state></define-event-tree>"
    )


def fork(working, failed):
    return f'<fork functional-event="F"><path state="W">{working}</path><path state="F">{failed}</path></fork>'


def collect(formula):
    return f"<collect-formula>{formula}</collect-formula>"


def weigh(value):
    return f"<collect-expression>{number(value)}</collect-expression>"


S, T, TIME = '<sequence name="S"/>', '<sequence name="T"/>', "<system-mission-time/>"
DATA = f"<model-data>{basic('a', number(0.1))}{basic('b', number(0.2))}{basic('c', number(0.3))}</model-data>"
SPLIT = fork(collect(f"<not>{refs('b')}</not>") + S, collect(refs("b")) + T)
HOUSE_TREE = tree('<define-house-event name="h"/>', gate("g", f"<or>{refs('a')}<and>{refs('h b')}</and></or>"))
SET_HOUSE = '<set-house-event name="h"><constant value="true"/></set-house-event>'
IF_FAILED = f'<if><test-functional-event name="F" state="F"/>{weigh(0.5)}<block>{weigh(0.25)}</block></if>'


@pytest.fixture
def read(tmp_path):
    def read(*bodies):
        paths = [tmp_path / f"model{count}.xml" for count in range(len(bodies))]
        for path, body in zip(paths, bodies, strict=True):
            path.write_text(f"<opsa-mef>\n{body}</opsa-mef>", encoding="utf-8")
        return open_psa.read(paths, ImportOptions("p", mission_time_h=100))

    return read


def chances(imported):
    inputs = inputs_of(**imported.tables)
    assert METHOD.check(inputs) == []
    tables = METHOD.run(inputs).tables
    keys = {"event_probabilities": "event", "fault_trees": "gate", "bow_tie": "outcome"}
    return {row[key]: row["probability"] for table, key in keys.items() for row in tables.get(table, [])}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f"<and>{refs('a')}<not><or>{refs('b c')}</or></not></and>", 0.1 * 0.8 * 0.7),
        (f"<nand>{refs('a b')}</nand>", 0.98),
        (f"<nor>{refs('a b')}</nor>", 0.72),
        (f"<iff>{refs('a b')}</iff>", 0.74),
        (f"<imply>{refs('a b')}</imply>", 0.92),
        (f'<cardinality min="1" max="2">{refs("a b c")}</cardinality>', 1 - 0.504 - 0.006),
        (f'<atleast min="0">{refs("a b")}</atleast>', 1),
        (f'<or>{refs("a a")}<constant value="false"/></or>', 0.1),
    ],
)
def test_formulas_across_two_files(read, formula, expected):
    assert chances(read(tree(gate("top", formula)), DATA))["top"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"<exponential>{number(1e-20)}{TIME}</exponential>", 1e-18),
        (f"<GLM>{number(0.1, 0.01, 0.03)}{TIME}</GLM>", (0.01 - 0.006 * math.exp(-4)) / 0.04),
        (f"<Weibull>{number(40, 2, 80)}{TIME}</Weibull>", 1 - math.exp(-0.25)),
        (f"<Weibull>{number(40, 2, 200)}{TIME}</Weibull>", 0),
        (f"<periodic-test>{number(0.01, 30, 5)}{TIME}</periodic-test>", 1 - math.exp(-0.05)),
        (f"<periodic-test>{number(0.01, 30, 10)}{TIME}</periodic-test>", 1 - math.exp(-0.3)),
        (f"<div><sub>{number(9, 2, 1)}</sub>{number(4, 3)}</div>", 0.5),
        (f"<ite><lt>{TIME}{number(50)}</lt>{number(0.1, 0.2)}</ite>", 0.2),
        (f'<switch><case><bool value="true"/>{number(0.4)}</case>{number(0.2)}</switch>', 0.4),
        (f"<lognormal-deviate>{number(-3, 1)}</lognormal-deviate>", math.exp(-2.5)),
        (f"<beta-deviate>{number(1, 3)}</beta-deviate>", 0.25),
        (f"<histogram>{number(0)}<bin>{number(0.2, 3)}</bin><bin>{number(1, 1)}</bin></histogram>", 0.225),
    ],
)
def test_expressions(read, expression, expected):
    assert chances(read(tree(basic("e", expression))))["e"] == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("model", "factors", "by_size"),
    [
        ("beta-factor", [0.2], (0.08, None, 0.02)),
        ("MGL", [0.2, 0.25], (0.08, 0.0075, 0.005)),
        ("alpha-factor", [0.7, 0.2, 0.1], (0.05, 0.02 / 1.4, 0.03 / 1.4)),
        ("phi-factor", [0.7, 0.2, 0.1], (0.07, 0.02, 0.01)),
    ],
)
def test_common_cause_models(read, model, factors, by_size):
    found = chances(read(tree(gate("top", f"<and>{refs('x y z')}</and>"), group(model, factors))))
    assert tuple(map(found.get, ("[y]", "[x z]", "[x y z]"))) == pytest.approx(by_size)


def test_a_private_name_hides_a_public_one_only_in_its_own_tree(read):
    first = tree(gate("g", refs("a"), "private"), gate("top1", refs("g")), name="one")
    second = tree(gate("g", refs("b")), gate("top2", f"<and>{refs('g one.g')}</and>"), name="two")
    found = chances(read(first + second + DATA))
    assert [found[name] for name in ("one.g", "top1", "g", "top2")] == pytest.approx([0.1, 0.1, 0.2, 0.02])


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (event_tree(collect(refs("a")) + SPLIT), (0.08, 0.02)),
        (event_tree(fork(collect(f"<not>{refs('a')}</not>") + SPLIT, collect(refs("a")) + T)), (0.72, 0.28)),
        (event_tree(fork(weigh(0.7) + fork(weigh(0.5) + S, weigh(0.5) + T), weigh(0.3) + T)), (0.35, 0.65)),
        (event_tree(weigh(0.5) + '<branch name="B"/>', f'<define-branch name="B">{SPLIT}</define-branch>'), (0.4, 0.1)),
        (event_tree(fork(collect(refs("g")) + S, SET_HOUSE + collect(refs("g")) + T)) + HOUSE_TREE, (0.1, 0.28)),
        (event_tree(fork(IF_FAILED + S, IF_FAILED + T)), (0.25, 0.5)),
        (event_tree(fork(S, collect(refs("c")) + T)), (1, 0.3)),
    ],
)
def test_event_trees(read, model, expected):
    found = chances(read(model, DATA))
    assert (found["I/S"], found["I/T"]) == pytest.approx(expected)


def test_long_chains_of_gates_and_parameters(read):
    gates = [gate(f"g{n}", refs(f"g{n + 1}")) for n in range(5000)]
    parameters = [f'<define-parameter name="p{n}"><parameter name="p{n + 1}"/></define-parameter>' for n in range(5000)]
    last = f'<define-parameter name="p5000">{number(0.25)}</define-parameter>'
    assert chances(read(tree(*gates, *parameters, last, basic("g5000", '<parameter name="p0"/>'))))["g0"] == 0.25


def test_what_is_assumed_is_said(read):
    rate = (
        f'<define-parameter name="r" unit="years-1"><normal-deviate>{number(1, 1)}</normal-deviate></define-parameter>'
    )
    warnings = " ".join(read(tree(rate, basic("e", "")) + event_tree(S)).warnings)
    for words in ("Units are not converted", "stand for their means", "no probability", "initiating event occurs"):
        assert words in warnings


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ('<define-substitution name="s"/>', "<define-substitution> inside <opsa-mef> is not supported"),
        ('<define-alignment name="s"/>', "<define-alignment>"),
        (tree(gate("g", f"<inhibit>{refs('a b')}</inhibit>")), "<inhibit>"),
        (tree(basic("e", '<extern-function name="f"/>')), "<extern-function>"),
        (tree(basic("e", f'<ite><bool value="true"/>{number(0)}<odd/></ite>')), "<odd>"),
        (tree(basic("e", f"<periodic-test>{number(1, 1, 1, 1, 1)}</periodic-test>")), "4 arguments only"),
        (tree(basic("e", number(1.5))), "gives 1.5"),
        (tree(basic("e", number("0,1"))), "'0,1' is not a number"),
        (tree(basic("e", f"<div>{number(1, 0)}</div>")), "<div> has no value"),
        (tree(gate("g", refs("a")), gate("g", refs("b"))), "already defined at"),
        (tree(gate("pumps", refs("pump"))), "'pump' is not defined. Did you mean 'pumps'"),
        (tree(gate("g", '<gate name="a"/>')), "defines a basic-event"),
        (tree(gate("g", refs("h")), gate("h", refs("g"))), "g → h → g"),
        (tree('<define-parameter name="p"><parameter name="p"/></define-parameter>'), "p → p"),
        (tree(gate("g", f'<atleast min="3">{refs("a b")}</atleast>')), "has 2 arguments"),
        (group("phi-factor", [0.5, 0.1]), "add up to 1"),
        (event_tree('<branch name="B"/>', '<define-branch name="B"><branch name="B"/></define-branch>'), "leads back"),
        (event_tree(fork(weigh(0.5) + collect(refs("a")) + S, collect(refs("b")) + S)), "mix <collect-expression>"),
    ],
)
def test_what_cannot_be_read_is_named_with_its_line(read, model, words):
    with pytest.raises(ResiplantError, match=r"model0\.xml, line 2: ") as caught:
        read(model, DATA)
    assert words in str(caught.value)


def test_damaged_models_give_a_clear_error_or_a_sound_model(read):
    rate = f'<define-parameter name="r"><mul>{number(0.1, 0.01)}</mul></define-parameter>'
    aging = basic("e", f'<GLM>{number(0)}<parameter name="r"/>{number(1)}{TIME}</GLM>')
    vote = gate("v", f'<atleast min="2">{refs("x y e")}</atleast>', "private")
    paths = fork(IF_FAILED + S, SET_HOUSE + collect(refs("g")) + T)
    body = tree(rate, aging, vote, group("MGL", [0.2, 0.1]), name="u") + HOUSE_TREE + event_tree(paths) + DATA
    original, draw, outcomes = etree.fromstring(f"<m>{body}</m>"), random.Random(0), set()
    tags = sorted({element.tag for element in original.iterdescendants()} | {"label", "xor", "rule", "event-tree"})
    for _ in range(1500):
        root = copy.deepcopy(original)
        target, other = draw.sample(list(root.iterdescendants()), 2)
        match draw.randrange(4):
            case 0:
                target.getparent().remove(target)
            case 1:
                target.tag = draw.choice(tags)
            case 2:
                target.append(copy.deepcopy(other))
            case 3:
                value = draw.choice(["", "-1", "0", "1e999", "nan", "a", "g", "a;b", "²", "99"])
                target.set(draw.choice([*target.attrib, "name"]), value)
        try:
            imported = read("".join(etree.tostring(part, encoding="unicode") for part in root))
        except ResiplantError as error:
            outcomes.add("refused" if ", line 2: " in str(error) else str(error))
        else:
            names = {row[key] for key in ("event", "gate") for row in imported.tables[f"{key}s"]}
            read_names = {name for row in imported.tables["gates"] for name in row["inputs"].split(";")}
            outcomes.add("read" if read_names <= names else str(read_names - names))
    assert outcomes == {"refused", "read"}
