import os
import time
from dataclasses import replace

import numpy as np
import pytest

from resiplant.methods.registry import METHODS
from resiplant.running.chunks import balance
from support import assess_tables, recomputed, states

NAMES = ("first", "second", "third")


def break_method(monkeypatch, name, fault):
    """Make a real method misbehave for the plant `second`."""
    run = METHODS[name].run

    def broken(inputs):
        if "second" in set(inputs["plants"]["plant"]):
            {"raise": lambda: 1 / 0, "hang": lambda: time.sleep(600), "crash": lambda: os._exit(9)}[fault]()
        return run(inputs)

    monkeypatch.setitem(METHODS, name, replace(METHODS[name], run=broken))


@pytest.mark.parametrize(
    ("method", "fault", "words"),
    [
        ("index", "raise", "ZeroDivisionError"),
        ("logic", "raise", "ZeroDivisionError"),
        ("logic", "hang", "time limit of 3 s"),
        ("logic", "crash", "status 9"),
    ],
)
def test_a_fault_fails_one_plant_which_is_tried_again(tmp_path, monkeypatch, method, fault, words):
    tables = {
        "plants": f"plant,time_limit_s\nfirst,\nsecond,{3 if fault == 'hang' else ''}\nthird,",
        "events": [{"plant": plant, "event": "A", "probability": 0.5} for plant in NAMES],
        "indicators": [{"plant": plant, "indicator": 1, "score": 1} for plant in NAMES],
    }
    with monkeypatch.context() as patch:
        break_method(patch, method, fault)
        run = assess_tables(tmp_path, **tables)
    (failure,) = run["status"].query("state == 'failed'").itertuples()
    assert (failure.plant, failure.method, run.ok) == ("second", method, False)
    assert words in failure.reason
    assert run["index" if method == "index" else "event_probabilities"]["plant"].tolist() == ["first", "third"]

    again = assess_tables(tmp_path, **tables | {"plants": "plant\n" + "\n".join(NAMES)})
    assert recomputed(again) == {"second"}
    assert "failed" not in states(again, method).values()


def test_a_heavy_plant_gets_a_chunk_to_itself_and_goes_first():
    costs_s = np.full(100, 0.25)
    costs_s[40] = 60
    groups = balance(costs_s, target_s=1)
    assert groups[0].tolist() == [40]
    assert max(costs_s[group].sum() for group in groups[1:]) == 1
    assert sorted(np.concatenate(groups)) == list(range(100))
