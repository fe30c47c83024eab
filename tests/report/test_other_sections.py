"""Charts that the bundled example has no plant for."""

import resiplant
from support import write_study

NETWORK = """<?xml version="1.0" encoding="UTF-8"?>
<smile version="1.0" id="unit"><nodes>
  <cpt id="storm"><state id="yes"/><state id="no"/><probabilities>0.2 0.8</probabilities></cpt>
  <cpt id="unit" dynamic="plate"><state id="up"/><state id="down"/><parents>storm</parents>
    <probabilities>0.5 0.5 0.9 0.1</probabilities></cpt>
</nodes><dynamic numslices="4">
  <cpt id="unit" order="1"><parents>unit</parents><probabilities>0.6 0.4 0.3 0.7 0.95 0.05 0.5 0.5</probabilities></cpt>
</dynamic></smile>
"""


def test_a_network_and_cost_against_resilience(reader, tmp_path):
    study = write_study(
        tmp_path / "study",
        plants="plant,design_cost\ncheap,100\ndear,200\ngenie,",
        networks="plant,network,file,node,high_states\ngenie,unit,unit.xdsl,unit,up",
        units="plant,unit,repair_h\ncheap,still,100\ndear,still,10",
        flows="plant,unit,material,rate\ncheap,still,spirit,1\ndear,still,spirit,1",
        materials="plant,material,kind,accepted\ncheap,spirit,product,1\ndear,spirit,product,1",
    )
    (study / "unit.xdsl").write_text(NETWORK, encoding="utf-8")
    run = resiplant.assess(study, out=tmp_path / "results", direct=True)
    assert set(run["status"]["state"]) == {"done"}, run["status"]["reason"].tolist()
    reader.open(run.report)
    assert reader.plant("genie").locator(".chart .js-line").count() > 0
    charts = reader.plant("cheap").locator(".chart")
    drawn = charts.evaluate_all("(charts) => charts.map((chart) => chart.data.flatMap((trace) => trace.x))")
    assert any({100, 200} <= set(x) for x in drawn)
