"""The example has no GeNIe network, so its section is drawn here."""

import resiplant
from support import write_study

PUMP = """<smile><nodes>
<cpt id="Power"><state id="on"/><state id="off"/><probabilities>0.9 0.1</probabilities></cpt>
<cpt id="Pump" dynamic="plate"><state id="up"/><state id="down"/><probabilities>1 0</probabilities></cpt>
</nodes><dynamic numslices="3">
<cpt id="Pump" order="1"><parents>Pump</parents><probabilities>0.7 0.3 0 1</probabilities></cpt>
</dynamic></smile>"""


def test_a_network_shows_its_curve_evidence_and_marginals(reader, tmp_path):
    study = write_study(
        tmp_path / "study",
        plants="plant\np",
        networks="plant,network,file,node,high_states\np,pump,pump.xdsl,Pump,up",
        evidence="plant,scenario,node,state\np,pump,Power,on",
    )
    (study / "pump.xdsl").write_text(PUMP)
    page = reader.open(resiplant.assess(study, out=tmp_path / "out", direct=True).report, "#plant/p")
    section = page.locator("#page section").filter(has=page.get_by_role("heading", name="Bayesian networks"))
    for words in ("0.49", "not reached", "“Power” is on", "assumed to last 1 h", "Nodes that do not change over time"):
        assert words in section.inner_text().replace("\xa0", " ")
    assert section.locator(".chart").count() == 2
