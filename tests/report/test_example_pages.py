"""Every page of the bundled example, in a real browser."""

# Opens every disclosure and tries every chooser, and gives what is amiss after each step.
EXPLORE = """async (tryControls) => {
  const amiss = new Set();
  const settle = async () => {
    do await new Promise((done) => setTimeout(done, 10));
    while (document.querySelector("[aria-busy]"));
  };
  const inspect = () => {
    for (const fault of document.querySelectorAll(".fault")) amiss.add(fault.textContent);
    for (const figure of document.querySelectorAll("#page figure")) {
      const marks = ".point, .js-line, .js-fill, .hm image, .contour path, .slice, .sankey-node, .graph .node";
      if (!figure.querySelector(marks)) amiss.add(`Nothing is drawn in: ${figure.firstChild.textContent}`);
    }
    for (const chart of document.querySelectorAll(".chart:has(.nsewdrag)")) {
      const plot = chart.querySelector(".nsewdrag").getBoundingClientRect();
      if (plot.width < chart.clientWidth / 4) amiss.add(`The plot is squeezed in: ${chart.ariaLabel}`);
    }
    const labels = [...document.querySelectorAll("#page [aria-label]")].map((node) => node.ariaLabel);
    const text = [document.querySelector("main").innerText, ...labels].join("\\n");
    for (const [line] of text.matchAll(/.*\\b(undefined|NaN|null|Infinity|object Object)\\b.*/g)) amiss.add(line);
    if (document.documentElement.scrollWidth > innerWidth) amiss.add("It is wider than the window.");
  };
  const tried = new WeakSet();
  const untried = () => [...document.querySelectorAll("#page :is(details, select)")].find((node) => !tried.has(node));
  inspect();
  for (let control = tryControls && untried(); control; control = untried()) {
    tried.add(control);
    if (control.matches("details")) {
      await new Promise((done) => {
        control.addEventListener("toggle", done);
        control.open = true;
      });
      await settle();
      inspect();
    } else if (!control.closest("[role=search]")) {
      // A long chooser draws the same chart again and again.
      for (const position of new Set([Math.min(1, control.length - 1), control.length - 1])) {
        control.selectedIndex = position;
        control.dispatchEvent(new Event("change"));
        await settle();
        inspect();
      }
    }
  }
  return [...amiss];
}"""


def test_every_plant_draws_each_of_its_methods(reader, example_run):
    reader.open(example_run.report)
    status = example_run["status"]
    titles = {method["name"]: method["title"] for method in _facts(reader)["methods"]}
    for plant in example_run["summary"].itertuples():
        page = reader.plant(plant.plant)
        assert reader.text("#page h1") == plant.name
        for method in status[status["plant"] == plant.plant]["method"]:
            section = page.locator("#page section").filter(
                has=page.get_by_role("heading", name=titles[method], exact=True)
            )
            assert section.locator("figure, table").count() > 0, (plant.plant, method)
        assert page.evaluate(EXPLORE, True) == [], plant.plant


def test_every_kind_of_page_fits_a_phone(reader, example_run):
    reader.page.set_viewport_size({"width": 360, "height": 740})
    reader.open(example_run.report)
    for address in ("#overview", "#plants", "#variants", "#distributions", "#map", "#problems"):
        assert reader.go(address).evaluate(EXPLORE, True) == [], address
    for plant in example_run["status"].groupby("method")["plant"].first().unique():
        assert reader.plant(plant).evaluate(EXPLORE, False) == [], plant


def test_printed_charts_fit_the_paper_and_then_the_window_again(reader, example_run):
    page = reader.open(example_run.report, "#distributions")
    widths = "[...document.querySelectorAll('.chart')].map((chart) => chart.querySelector('svg').width.baseVal.value)"
    on_screen = page.evaluate(widths)
    page.evaluate(f"addEventListener('afterprint', () => (window.printed = {widths}))")
    assert page.pdf(format="A4").startswith(b"%PDF")
    assert page.evaluate("printed") == [850] * len(on_screen)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    assert page.evaluate(widths) == on_screen


def _facts(reader):
    return reader.page.evaluate("JSON.parse(document.getElementById('facts').textContent)")
