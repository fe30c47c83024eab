import pytest
from logic_models import inputs_of

from resiplant.methods.logic.method import METHOD

EVENTS = [{"event": "pump", "probability": 0.1}, {"event": "valve", "probability": 0.2}]
TIMED = [{"signal": "level", "time": time, "value": 1} for time in (0, 1)]


def event(**cells):
    return {"events": [{"event": "e", **cells}]}


def gate(kind="and", inputs="pump;valve", name="g", **cells):
    return {"gates": [{"gate": name, "type": kind, "inputs": inputs, **cells}]}


@pytest.mark.parametrize(
    ("tables", "severity", "column", "words"),
    [
        (event(), "error", "probability", "a blank is not zero"),
        (event(weibull_shape=2), "error", "weibull_scale_h", "needs both"),
        (event(failure_rate_per_h=0.01, mtbf_h=50), "error", "mtbf_h", "a rate of 0.02"),
        (event(probability=0.1, age_h=5), "warning", "age_h", "no effect"),
        (event(signal="levl", normal_low=0) | {"signals": TIMED}, "error", "signal", "Did you mean 'level'?"),
        (event(signal="level") | {"signals": TIMED}, "error", "normal_low", "no normal range"),
        (event(signal="level", normal_low=2, normal_high=1) | {"signals": TIMED}, "error", "normal_low", "Swap"),
        ({"signals": TIMED[:1]}, "error", "time", "one sample"),
        ({"signals": [*TIMED, {"signal": "level", "value": 1}]}, "error", "time", "some rows and not in others"),
        (gate(inputs="pump;vlave"), "error", "inputs", "Did you mean 'valve'?"),
        (gate(inputs="pump;g"), "error", "inputs", "g → g"),
        (gate(inputs="valve", name="pump"), "error", "gate", "both an event and a gate"),
        (gate(inputs="pump;pump"), "warning", "inputs", "more than once"),
        (gate("xor", "pump;pump"), "error", "inputs", "more than once"),
        (gate("not"), "error", "inputs", "one input"),
        (gate("atleast"), "error", "k", "from 1 to 2"),
        (gate("atleast", k=3), "error", "k", "from 1 to 2"),
        (gate("or", k=2), "warning", "k", "no effect"),
        (gate("table", probabilities="0.1;0.2"), "error", "probabilities", "needs 4"),
        (gate("noisy_or", probabilities="0.1;2"), "error", "probabilities", "not a chance"),
        (gate("weighted", probabilities="0;0"), "error", "probabilities", "all 0"),
        ({"outcomes": [{"outcome": "o", "working": "pumps"}]}, "error", "working", "Did you mean 'pump'?"),
        ({"outcomes": [{"outcome": "o"}]}, "error", "initiator", "names nothing"),
        ({"outcomes": [{"outcome": "o", "failed": "pump", "working": "pump"}]}, "warning", "working", "cannot happen"),
    ],
)
def test_each_fault_is_found_at_its_cell(tables, severity, column, words):
    [finding] = METHOD.check(inputs_of(**{"events": EVENTS} | tables))
    assert (finding.severity, finding.column) == (severity, column)
    assert finding.row is not None
    assert words in finding.message


def test_a_loop_is_reported_with_its_path():
    reads = {"top": "a", "a": "pump;b", "b": "c", "c": "valve;a"}
    gates = [{"gate": name, "type": "or", "inputs": inputs} for name, inputs in reads.items()]
    [finding] = METHOD.check(inputs_of(events=EVENTS, gates=gates))
    assert "a → b → c → a" in finding.message


def test_unreadable_cells_do_not_break_the_checks():
    findings = METHOD.check(inputs_of(events=[{}], gates=[{}, {"gate": "g"}], signals=[{}], outcomes=[{}]))
    assert {finding.table for finding in findings} == {"events", "outcomes"}
