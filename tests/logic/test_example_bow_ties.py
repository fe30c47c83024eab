import resiplant
from support import EXAMPLE, assert_expected


def test_the_cases_bow_tie_and_event_probabilities(tmp_path):
    plants = ["arctic-separator", "sweetening-separator", "sweetening-separator-worn"]
    assert_expected(resiplant.assess(EXAMPLE, out=tmp_path, direct=True, methods=["logic"], plants=plants), "logic")
