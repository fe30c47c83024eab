import os
import shutil
from urllib.parse import quote

import pytest
from playwright.sync_api import expect, sync_playwright

import resiplant
from support import EXAMPLE, write_study

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Reader:
    """A browser tab that keeps every console error and every request for anything but the report."""

    def __init__(self, context):
        self.page = context.new_page()
        self.errors, self.requests, self.url = [], [], None
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def open(self, report, address="#overview"):
        self.url = report.as_uri()
        self.go("#start")
        return self.go(address)

    def go(self, address):
        self.page.goto(self.url + address)
        self.page.locator(f'body[data-shown="{address}"]').wait_for(state="attached")
        return self.page

    def plant(self, plant):
        return self.go(f"#plant/{quote(plant, safe='')}")

    def text(self, selector="main"):
        return self.page.locator(selector).first.inner_text().replace("\xa0", " ")

    def column(self, position, within="#page"):
        cells = self.page.locator(f"{within} tbody td:nth-child({position})").all_inner_texts()
        return [cell.split("\n")[0].replace("\xa0", " ") for cell in cells]

    def assert_clean(self):
        assert self.errors == []
        assert [url for url in self.requests if not url.startswith(("file:", "data:", "blob:"))] == []


# Playwright holds an event loop in this thread, which must be gone before other tests start Prefect.
@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        if os.environ.get("CI"):
            pytest.fail("chromium is not on PATH")
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture(scope="module")
def tab(browser):
    """Shared by a module's tests, since starting Plotly takes longer than most of them."""
    with browser.new_context() as context:
        context.set_default_timeout(120_000)
        expect.set_options(timeout=60_000)
        yield Reader(context)


@pytest.fixture
def reader(tab):
    tab.errors.clear()
    tab.page.set_viewport_size({"width": 1200, "height": 800})
    yield tab
    tab.assert_clean()


@pytest.fixture(scope="session")
def example_run(tmp_path_factory):
    return resiplant.assess(EXAMPLE, out=tmp_path_factory.mktemp("example"), direct=True)


PLANTS = """
    plant,name,based_on,latitude,longitude,capital_cost,annual_revenue,critical_population,wider_population,kba_rating
    007,Zürich works,,47.4,8.5,1e6,1e6,2,1000,1
    007-larger,Zürich works with more stock,007,,,,,,,
    </script><b>x,,,51.5,-0.1,1e6,1e6,2,1000,1
    =1+1,=1+1,,48.9,2.3,,,30,1000,
    a/b?c#d %41,<a href='x'>y</a> &amp;,,,,1e6,1e6,2,1000,1
    chlorine,Chlorine store,,52.5,13.4,1e6,1e6,2,1000,1
    unsurveyed,,,,,,,,,
    broken,,,,,1e6,1e6,2,1000,1
    idle,,,,,,,,,
"""
INVENTORY = """
    plant,substance,phase,mass_t,comah_limit_t,ignition_limit_t
    007,hydrogen,gas,{mass},5,5
    007-larger,hydrogen,gas,50,,
    </script><b>x,<img src=x onerror=alert(1)>,gas,2,5,5
    =1+1,@SUM(A1),gas,100,5,5
    a/b?c#d %41,<r>x</r>,gas,3,5,5
    chlorine,chlorine,gas,90,10,none
    unsurveyed,hydrogen,gas,0.001,5,5
    broken,hydrogen,gas,{broken},5,5
"""


@pytest.fixture(scope="session")
def awkward_runs(tmp_path_factory):
    """Two runs of a study with awkward names. In the second, `007` holds more, and `broken` has a bad cell."""
    folder = tmp_path_factory.mktemp("awkward")
    complete = ("007", "</script><b>x", "a/b?c#d %41", "broken")
    indicators = "plant,indicator,score\n" + "".join(f"{p},{n},0.5\n" for p in complete for n in range(1, 28))
    runs = []
    for cells in ({"mass": 1, "broken": 1}, {"mass": 10, "broken": -5}):
        study = write_study(folder / "study", plants=PLANTS, inventory=INVENTORY.format(**cells), indicators=indicators)
        runs.append(resiplant.assess(study, out=folder / "results", direct=True))
    return runs
