"""Time recovery for 20 numbers of teams on trees of 200 events: `python benchmarks/recovery.py`."""

import random
import sys
import time
from pathlib import Path

from resiplant.formats.imported import Row
from resiplant.methods.recovery.method import METHOD

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from logic_models import inputs_of

EVENTS = 200
TARGET_S = 1.0


def random_tree(seed: int, repeated: int) -> tuple[list[Row], list[Row]]:
    """Rates over two decades each, and `repeated` events that feed a second gate anywhere in the tree."""
    draw = random.Random(seed)
    names = [f"e{number}" for number in range(EVENTS)]
    events: list[Row] = [
        {"event": name, "failure_rate_per_h": 10 ** draw.uniform(-6, -4), "mttr_h": 10 ** draw.uniform(0.5, 2.5)}
        for name in names
    ]
    unread, gates = names + draw.sample(names, repeated), []
    draw.shuffle(unread)
    while len(unread) > 1:
        count = draw.randint(2, 5)
        inputs, name = list(dict.fromkeys(unread[:count])), f"g{len(gates)}"
        kind = draw.choice(["or", "or", "and", "atleast"])
        gates.append({"gate": name, "type": kind, "inputs": ";".join(inputs), "k": min(2, len(inputs))})
        unread = [*unread[count:], name]
    return events, gates


def seconds(seed: int, repeated: int, criterion: str) -> float:
    events, gates = random_tree(seed, repeated)
    phases = {"disruption_h": 10, "failure_rate_factor": 200, "adaptation_h": 4, "response_time_h": 10}
    costs = {"max_teams": 20, "team_cost": 1e4, "team_cost_per_h": 1e3}
    scenario = {"scenario": "s", "top": gates[-1]["gate"], "criterion": criterion, **phases, **costs}
    inputs = inputs_of(events=events, gates=gates, recovery=[scenario])
    start_s = time.process_time()
    METHOD.check(inputs)
    if METHOD.run(inputs).tables["maintenance"][-1]["restoration_h"] is None:
        raise SystemExit(f"Tree {seed} never recovers, so it measures too little.")
    return time.process_time() - start_s


def main() -> None:
    for repeated in (0, 10, 20):
        for criterion in ("performance", "resilience"):
            worst_s = max(seconds(seed, repeated, criterion) for seed in range(3))
            verdict = "met" if worst_s < TARGET_S else "MISSED"
            print(
                f"{repeated:2} repeated events, {criterion:<12} worst of 3 trees {worst_s:.2f} s, target 1 s: {verdict}"
            )


if __name__ == "__main__":
    main()
