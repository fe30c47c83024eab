"""The calls that a section is written with."""

import random

import pytest

from resiplant.report.figures import describe_figure, number

MARKUP = "<a href='x'><b>y</b></a> &amp;"


@pytest.fixture
def draw(reader, awkward_runs):
    """Draws a plant's page with these statements in place of the index's section."""
    reader.open(awkward_runs[-1].report)

    def drawn(statements, plant="007"):
        reader.go("#overview").evaluate(
            f"(text) => {{ resiplant.section('index', (plant, page) => {{ {statements} }}); }}", MARKUP
        )
        return reader.plant(plant).locator("#page section").first

    return drawn


def test_no_text_is_read_as_markup(draw):
    section = draw("""
        page.say(text, {strong: text});
        page.table({rows: [{text}], columns: [{label: text, key: "text"}]});
        page.chart({title: text, alt: text, x: text, layout: {annotations: [{text}]},
                    traces: [{name: text, x: [text], y: [1]}, {name: "other", x: ["007"], y: [2]}]});
        page.bars({title: text, alt: text, bars: [{label: text, value: 1}]});
        page.graph({title: text, alt: text, nodes: [{id: text}], edges: [{from: text, to: text, label: text}]});
    """)
    assert section.locator("a[href=x], b, svg a").count() == 0
    for place in (".xtitle", ".legendtext", ".annotation-text", ".xtick text", ".ytick text:has-text('amp')", "td"):
        assert section.locator(place).first.text_content() == MARKUP, place
    assert section.locator(".xtick text").nth(1).text_content() == "007"


def test_bounds_never_look_like_values(draw):
    section = draw("""
        const figures = [{value: 0.5, low: 0.41119, high: 0.60001}, {high: 0.12301}, {low: 0.1239},
                         {low: 0, high: 1}, {}];
        page.figures(figures.map((figure) => ({...figure, label: "Score"})));
        page.bars({title: "Bars", alt: "Bars", bars: figures.map((figure) => ({...figure, label: "Score"}))});
    """)
    assert section.locator("dd").all_inner_texts() == [
        "0.5",
        "Interval: 0.411 to 0.601",
        "at most 0.124",
        "at least 0.123",
        "between 0 and 1",
        "unknown",
    ]
    assert section.locator(".barlayer .point").count() == 1


def test_figures_that_a_section_wrote_sort_by_size(draw):
    section = draw("""
        const rows = [2.6e9, 0.458, null, 275e6, 0.0901, 3e-7].map((high) => ({high}));
        page.table({rows, columns: [{label: "Size", numeric: true, value: resiplant.format.figure}]});
    """)
    section.get_by_role("button", name="Size").click()
    sizes = [text.removeprefix("at most ").replace("\xa0", " ") for text in section.locator("td").all_inner_texts()]
    assert sizes == ["3.00 × 10⁻⁷", "0.0901", "0.458", "275,000,000", "2.60 × 10⁹", "unknown"]


def test_a_graph_may_have_loops_and_any_ids(draw):
    section = draw("""
        const ids = ["constructor", "__proto__", "7", "007"];
        const edges = [[0, 1], [1, 2], [2, 0], [2, 2], [2, 3], [2, 3]].map(([a, b]) => ({from: ids[a], to: ids[b]}));
        page.graph({title: "Loops", alt: "Loops", nodes: ids.map((id) => ({id})), edges});
        page.graph({title: "Large", alt: "Large", nodes: Array.from({length: 201}, (_, id) => ({id})), edges: []});
    """)
    assert sorted(section.locator(".node text").all_text_contents()) == ["007", "7", "__proto__", "constructor"]
    assert len({path.get_attribute("d") for path in section.locator(".edge path").all()}) == 6
    assert "too large to draw" in section.inner_text()


def test_a_section_that_throws_says_so_and_spares_the_rest(reader, draw):
    section = draw('page.say("Before."); plant.rows("no_such_table");')
    assert "could not be drawn" in section.get_by_role("alert").inner_text()
    assert "no_such_table" in reader.errors.pop()
    assert "Variants side by side" in reader.text()


def test_a_chart_may_be_cleared_while_it_is_drawn(reader, draw):
    section = draw("""
        const bars = [{label: "A label that needs a wide margin", value: 1}];
        page.choose("Pick", ["a", "b"], (title, page) => page.bars({title, alt: title, bars}));
    """)
    section.locator("select").evaluate("""(chooser) => {
        for (const position of [1, 0, 1]) {
            dispatchEvent(new Event("beforeprint"));
            chooser.selectedIndex = position;
            chooser.dispatchEvent(new Event("change"));
        }
        dispatchEvent(new Event("afterprint"));
    }""")
    section.locator(".barlayer .point").wait_for()
    assert section.locator("figcaption").all_inner_texts() == ["b"]


def test_rows_come_back_as_they_were_stored(reader, draw, awkward_runs):
    draw('window.seen = [plant.row("index"), plant.inputs("inventory"), plant.family.map(({id}) => id)];', "007-larger")
    index, inventory, family = reader.page.evaluate("seen")
    assert [index] == [row for row in awkward_runs[-1].arrow("index").to_pylist() if row["plant"] == "007-larger"]
    assert [(row["mass_t"], row["cas"], row["defaulted"]) for row in inventory] == [(50, None, ["control"])]
    assert family == ["007", "007-larger"]


@pytest.mark.parametrize(
    ("value", "direction", "text"),
    [
        (0.0094667, 0, "0.00947"),
        (0.999964, 0, "0.999964"),
        (0.99951, -1, "0.99951"),
        (999.5001, 1, "1,000"),
        (0.099999, -1, "0.0999"),
        (7295, 0, "7,295"),
        (2.6349e9, 1, "2.64 × 10⁹"),
        (-1.5e-23, 0, "−1.50 × 10⁻²³"),
        (0.1 + 0.2, 1, "0.3"),
    ],
)
def test_numbers(value, direction, text):
    assert number(value, direction).replace("\xa0", " ") == text


def test_the_opening_page_and_the_browser_write_numbers_alike(reader, awkward_runs):
    generator = random.Random(1)
    values = [10 ** generator.uniform(-30, 30) for _ in range(300)] + [
        10 ** generator.uniform(-5, 10) for _ in range(600)
    ]
    values += [1 - 10 ** generator.uniform(-15, 0) for _ in range(300)] + [0, 1, 0.3125, 0.5625, 112.5, 1e-4, 1e6, 1e9]
    written = reader.open(awkward_runs[-1].report).evaluate(
        "(values) => values.map((x) => [{value: x}, {high: x}, {low: x}].map(resiplant.format.figure))", values
    )
    for value, texts in zip(values, written, strict=True):
        figures = describe_figure(value), describe_figure(None, high=value), describe_figure(None, low=value)
        assert texts == [f"{figure.qualifier} {figure.text}".strip() for figure in figures], value
        high, low = (_parsed(figure.text) for figure in figures[1:])
        assert low <= value * (1 + 1e-13)
        assert high >= value * (1 - 1e-13)


def _parsed(text):
    return float(
        text.replace("\xa0×\xa010", "e").replace(",", "").translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))
    )
