"""The manual stays true. `.ci/run` runs the README's two commands as they stand."""

import os
import re
import runpy
import shlex
import signal

import openpyxl
import pytest

import resiplant
from resiplant import cli
from support import ROOT, recomputed, wait_for

PAGES = [ROOT / "README.md", ROOT / "deployments" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
STEP = re.compile(
    r"^```sh\n(?P<commands>.*?)^```|^Sheet `(?P<sheet>\w+)`[^\n]*\n\n(?P<table>(?:\|[^\n]*\n)+)", re.M | re.S
)


def type_into_workbook(name, table):
    headers, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in table.splitlines())
    workbook = openpyxl.load_workbook("works.xlsx")
    sheet = workbook[name]
    column_of = {cell.value: cell.column for cell in sheet[1]}
    first_empty = next(row for row in range(2, 99) if sheet.cell(row, 1).value is None)
    for row, cells in enumerate(rows, first_empty):
        for header, text in zip(headers, cells, strict=True):
            sheet.cell(row, column_of[header], float(text) if re.fullmatch(r"[\d.]+", text) else text)
    workbook.save("works.xlsx")


def test_the_tutorial_works_as_written(start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    ran = []
    for step in STEP.finditer(text):
        if step["sheet"]:
            type_into_workbook(step["sheet"], step["table"])
        for line in (step["commands"] or "").splitlines():
            program, *arguments = shlex.split(line)
            ran.append(arguments[0])
            if arguments[0] != "schedule":
                assert (program, cli.run(arguments)) == ("resiplant", 0), line
                continue
            schedule = start(program, *arguments)
            wait_for(lambda log=schedule.log: "Unchanged" in log.read_text(), "the first scheduled run")
            os.killpg(schedule.pid, signal.SIGTERM)
            assert schedule.wait(60) == 0
    assert len(ran) == len(re.findall("^resiplant ", text, re.M))

    run = resiplant.open_run()
    assert run["problems"].empty
    assert recomputed(run) == {"works-larger"}
    chance = run["fault_trees"].query("is_top")["probability"].iloc[0]
    assert chance == pytest.approx(1 - (1 - 0.05**2) * (1 - 0.001))
    assert f"{chance:.7f}" in text
    assert run["summary"]["psi"].isna().all()
    assert run["summary"]["psi_high"].is_monotonic_decreasing


def test_the_table_reference_is_current():
    page = runpy.run_path(str(ROOT / "docs" / "write_tables.py"))["page"]()
    assert (ROOT / "docs" / "tables.md").read_text(encoding="utf-8") == page, "run python docs/write_tables.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        headings = (
            re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.M) if anchor and target.exists() else []
        )
        anchors = [re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings]
        if not target.exists() or (anchor and anchor not in anchors):
            broken.append(link)
    assert broken == []
