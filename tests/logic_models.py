"""Random logic models, and their answers by plain enumeration. The benchmarks use them too."""

import itertools
import math
import random

import pandas as pd

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.tables.logic import GATE_TYPES
from resiplant.methods.logic.events import Chance
from resiplant.methods.logic.gates import Gate
from resiplant.methods.logic.model import LogicModel
from resiplant.methods.record import Inputs


def model_of(events, gates, limits=None):
    return LogicModel({name: Chance(chance, 1 - chance) for name, chance in events.items()}, gates, limits)


def inputs_of(**tables):
    """What the pipeline hands a method, from lists of rows."""
    frames = {}
    for name in ("plants", "events", "gates", "signals", "outcomes", "recovery"):
        table, rows = INPUT_TABLES[name], tables.get(name, [{}] if name == "plants" else [])
        rows = sorted(rows, key=lambda row: [str(row.get(column)) for column in table.key])
        frames[name] = pd.DataFrame(
            {
                column.name: pd.array([row.get(column.name, column.default) for row in rows], column.dtype)
                for column in table.columns
            }
        )
    return Inputs(frames)


def random_model(seed, types=GATE_TYPES, most_events=6, most_gates=7):
    """Events and gates, each gate after its inputs. Some chances are 0, 1 or tiny."""
    draw = random.Random(seed)

    def chance():
        return draw.choice([0.0, 1.0, 0.5, 1e-9, *(draw.random() for _ in range(8))])

    events = {f"e{number}": chance() for number in range(draw.randint(2, most_events))}
    gates = {}
    for number in range(draw.randint(1, most_gates)):
        kind, names = draw.choice(types), [*events, *gates, *list(gates)[-3:]]
        inputs = tuple(dict.fromkeys(draw.choices(names, k=1 if kind == "not" else draw.randint(1, 4))))
        count = {"table": 2 ** len(inputs), "noisy_or": len(inputs), "weighted": len(inputs)}.get(kind, 0)
        chances = [chance() for _ in range(count)]
        if kind == "weighted":
            chances[draw.randrange(count)] += 2
        leak = chance() if kind == "noisy_or" else 0.0
        gates[f"g{number}"] = Gate(kind, inputs, draw.randint(1, len(inputs)), tuple(chances), leak)
    return events, gates


def gate_chances(gate, states):
    """The chances of being failed and of working, straight from the definitions."""
    failed = [states[name] for name in gate.inputs]
    if gate.type == "noisy_or":
        chance, working = 0.0, 1.0
        for cause in [gate.leak, *itertools.compress(gate.probabilities, failed)]:
            chance, working = chance + working * cause, working * (1 - cause)
        return chance, working
    if gate.type == "weighted":
        sides = (failed, [not state for state in failed])
        return tuple(sum(itertools.compress(gate.probabilities, side)) / sum(gate.probabilities) for side in sides)
    if gate.type == "table":
        chance = gate.probabilities[int("".join(str(int(state)) for state in failed), 2)]
        return chance, 1 - chance
    count = sum(failed)
    rule = {"and": count == len(failed), "or": count > 0, "not": count == 0, "xor": count % 2 == 1}
    is_failed = count >= gate.k if gate.type == "atleast" else rule[gate.type]
    return float(is_failed), float(not is_failed)


def worlds(events, gates):
    """Every possible state of all nodes, with its chance."""
    found = [({}, 1.0)]
    for name in (*events, *gates):
        grown = []
        for states, chance in found:
            sides = (events[name], 1 - events[name]) if name in events else gate_chances(gates[name], states)
            grown += [({**states, name: not side}, chance * sides[side]) for side in (0, 1) if sides[side]]
        found = grown
    return found


def chance_of(all_worlds, conditions):
    conditions = list(conditions)
    return math.fsum(chance for states, chance in all_worlds if all(states[name] == is_ for name, is_ in conditions))
