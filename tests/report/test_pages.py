"""What a reader finds and does in the report of a small study with gaps, errors and awkward names."""

import pytest
from playwright.sync_api import expect

from resiplant.report.figures import number

NAMES = {"</script><b>x": "</script><b>x", "=1+1": "=1+1", "a/b?c#d %41": "<a href='x'>y</a> &amp;"}


@pytest.fixture
def report(awkward_runs):
    return awkward_runs[-1].report


def test_the_opening_page_reads_without_scripts(browser, report):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(report.as_uri())
        cards = [card.locator("li a").all_inner_texts() for card in page.locator(".card").all()]
        # Ψ falls with the mass held and the people at risk. A toxic store and an unsurveyed site stand apart.
        assert cards == [
            ["=1+1", "Zürich works with more stock", "Zürich works", NAMES["a/b?c#d %41"], "</script><b>x"],
            ["Chlorine store"],
            ["unsurveyed"],
        ]
        assert page.locator(".card li").first.locator(".bound").inner_text().startswith("at most")
        assert "Rejected" in page.locator("#gaps").inner_text()
        assert "1 plant has no tables" in page.locator("#gaps").inner_text()
        assert "inventory.csv, row 9, column mass_t" in page.locator("#first-problems").inner_text()


def test_what_got_worse_and_the_history_agree_with_the_runs(reader, awkward_runs, report):
    before, after = (run["summary"].set_index("plant")["psi"]["007"] for run in awkward_runs)
    reader.open(report)
    assert reader.column(1, "#worse") == ["broken", "Zürich works"]
    assert reader.column(4, "#worse") == ["unknown", number(after).replace("\xa0", " ")]
    assert reader.column(5, "#worse") == ["The score was lost", f"Fell {number(100 - 100 * after / before, -1)}%"]
    page = reader.plant("007")
    history = page.locator("section", has=page.get_by_role("heading", name="History"))
    assert history.locator(".chart").evaluate("(chart) => chart.data[0].y") == [before, after]
    reader.plant("=1+1")
    assert "Its scores have not changed" in reader.text()


def test_awkward_names_are_text_and_their_links_work(reader, report):
    page = reader.open(report)
    for name in NAMES.values():
        reader.go("#overview").locator(".card").get_by_role("link", name=name, exact=True).click()
        expect(page.locator("#page h1")).to_have_text(name)
        assert page.title().startswith(name)
        page.get_by_text("inventory (1 row)").click()
        expect(page.locator("details[open] td").first).to_be_visible()
        assert page.locator("main :is(b, img, r, a[href=x]), svg a").count() == 0
    assert reader.column(1, "details[open]") == ["<r>x</r>"]
    page.go_back()
    expect(page.get_by_role("heading", name="What needs attention")).to_be_visible()


def test_the_table_sorts_searches_and_filters_by_keyboard(reader, report):
    page = reader.open(report, "#plants")
    ranked = reader.column(1)[:5]
    assert ranked[0] == "=1+1"
    page.get_by_role("button", name="Design-stage index").focus()
    page.keyboard.press("Enter")
    # However high its bound, a plant of which too little is known never leads the list.
    assert reader.column(1)[:5] == ranked[::-1]
    expect(page.locator("th[aria-sort=descending]")).to_contain_text("Design-stage index")

    page.get_by_label("Search").focus()
    page.keyboard.type("STOCK zurich")
    expect(page.locator("#page tbody tr")).to_have_count(1)
    assert reader.column(1) == ["Zürich works with more stock"]
    page.get_by_label("Search").fill("")
    expect(page.locator("#page tbody tr")).to_have_count(9)
    for state, plants in {"rejected": ["broken"], "none": ["idle"], "unranked": ["unsurveyed"]}.items():
        page.get_by_label("State").select_option(state)
        assert reader.column(1) == plants

    page.get_by_role("link", name="unsurveyed").press("Enter")
    expect(page.locator("#page h1")).to_be_focused()
    page.go_back()
    expect(page.get_by_label("State")).to_have_value("unranked")


def test_a_site_on_the_map_leads_to_its_page(reader, report):
    page = reader.open(report, "#map")
    assert "for want of coordinates: 4 plants" in reader.text()
    site = page.locator(".scatterlayer .point").first
    site.scroll_into_view_if_needed()
    box = site.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".hovertext")).to_contain_text("Chlorine store")
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#page h1")).to_have_text("Chlorine store")


def test_variants_problems_and_inputs(reader, report):
    page = reader.open(report, "#variants")
    assert reader.column(3) == ["This is the base.", "inventory hydrogen, gas: mass_t 10 → 50"]
    assert "▼" in reader.text("#page table")

    reader.go("#problems")
    assert reader.column(4)[0] == "-5"
    page.get_by_label("Search").fill("no such words")
    expect(page.locator("#page tbody tr")).to_have_count(0)

    reader.plant("chlorine").get_by_text("inventory (1 row)").click()
    expect(page.locator("details[open] tbody")).to_contain_text("hoursdefault")
    expect(page.locator("details[open] tbody")).to_contain_text("none")
    reader.plant("broken")
    assert "Rejected" in reader.text()
    reader.go("#plant/%zz")
    assert "No such plant" in reader.text()


def test_the_policy_refuses_a_script_that_is_not_the_report_s_own(reader, report):
    page = reader.open(report)
    page.evaluate("document.head.append(Object.assign(document.createElement('script'), {text: 'window.ran = 1'}))")
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in reader.errors.pop()
    assert "default-src 'none'" in page.locator("meta[http-equiv]").get_attribute("content")
