import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from resiplant.methods.index import score_answer

YES_NO = (3, 5, 6, 7, 8, 9, 10, 15, 17, 23)
SCORED = {
    YES_NO: {"yes": 1, " Y ": 1, "TRUE": 1, "1": 1, "No": 0, "false": 0, "0": 0},
    (1, 16, 18): {"0": 0, "1": 0, "1.99": 0, "2": 0.5, "2,5": 0.5, "3": 1, "3+": 1, "40": 1},
    (2,): {"1": 0, "1.5": 0, "2": 0.5, "3": 0.5, "3.5": 0.5, "4": 1},
    (4,): {"0.25": 0.25, "25%": 0.25, "25 %": 0.25, "1.5": 1, "-0.1": 0, "120;100": 0.2, "2.5E-01": 0.25},
    (11,): {"3;13": 0.75, "0;5": 1, "4; 5": 0, "9;5": 0, "0;1": 1, "1,5;4": 0.5},
    (12, 13): {"0;0": 0},
    (12, 13, 26, 27): {"3;12": 0.25, "3/12": 0.25, "3 of 12": 0.25, "0,25": 0.25, "0;4": 0, "5;4": 1, "1": 1},
    (14,): {"both": 1, "on_site": 0.5, "On-site": 0.5, "no": 0},
    (19, 21): {"0.2": 1, "0.5": 1, "0.51": 0.5, "90%": 0.5, "0.91": 0, "1": 0},
    (20, 22): {"0.33": 1, "33%": 1, "0.34": 0.5, "0.5": 0.5, "0.9": 0.5, "0.95": 0},
    (24,): {"0.9": 0.1, "80;100": 0.2, "110%": 0, "1.2": 0},
    (25,): {"0.5": 1, "1": 0.5, "1.9": 0.5, "2": 0, "3 shifts": 0},
}
REFUSED = {
    3: ["maybe", "0.5", "2", ""],
    1: ["yes", "-1", "50%", "3;4", "1,000", "inf", "nan"],
    11: ["3", "0.5", "1;1", "1;2;3"],
    13: ["3", "3,12", "1,5", "3;0", "-1;4", "2026-03-12", "25"],
    14: ["yes", "1"],
    19: ["50"],
    24: ["90"],
    26: ["0;0"],
}


@pytest.mark.parametrize(("indicators", "scores"), SCORED.items(), ids=str)
def test_answers_score_as_in_tables_1_and_2(indicators, scores):
    for indicator in indicators:
        assert {answer: score_answer(indicator, answer) for answer in scores} == pytest.approx(scores)


def test_every_indicator_is_covered():
    assert {indicator for indicators in SCORED for indicator in indicators} == set(range(1, 28))


@pytest.mark.parametrize(("indicator", "answer"), [(key, each) for key, answers in REFUSED.items() for each in answers])
def test_an_answer_that_could_mean_two_things_is_refused(indicator, answer):
    with pytest.raises(ValueError, match=f"indicator {indicator},.*It takes"):
        score_answer(indicator, answer)


@given(st.integers(1, 27), st.text("0123456789.,;/%e+- ", max_size=10) | st.text(max_size=8))
def test_any_text_gives_a_score_or_a_clear_error(indicator, answer):
    with contextlib.suppress(ValueError):
        assert 0 <= score_answer(indicator, answer) <= 1
        return
    with pytest.raises(ValueError, match="It takes"):
        score_answer(indicator, answer)
