"""Naming what each plant lacks."""

import numpy as np
import pandas as pd

from resiplant.data.declaration import LIST_SEPARATOR
from resiplant.methods.index import design
from resiplant.methods.index.arrays import Flags, Positions, Texts, join_in_groups, name_flags
from resiplant.methods.index.exposure import Exposure
from resiplant.methods.index.improvements import Questionnaires


def list_unknowns(exposure: Exposure, answered: Questionnaires) -> Texts:
    """The `unknown` column, such as `capital_cost;indicator 4;inventory mass_t of Chlorine`."""
    count, holdings, reactors = len(exposure.impact), exposure.holdings, exposure.reactors
    unanswered = np.ones(count, dtype=bool)
    unanswered[answered.plant] = False
    skipped = {f"indicator {column + 1}": np.isnan(answered.scores[:, column]) for column in range(design.COUNT)}
    blank_in_inventory = {
        "mass_t": np.isnan(holdings.mass_t),
        "phase": holdings.rows["phase"].isna().to_numpy(),
        "comah_limit_t": np.isnan(holdings.comah_limit_t),
        "ignition_limit_t": np.isnan(holdings.ignition_limit_t),
    }
    blank_in_reactors = {name: reactors[name].isna().to_numpy() for name in ("gas_mass_t", "heat_released_kj_mol")}
    parts = [
        pd.Series(name_flags({**exposure.missing, "indicators": unanswered})).dropna(),
        pd.Series(name_flags(skipped), index=answered.plant).dropna(),
        *_name_cells("inventory", holdings.plant, holdings.rows["substance"], blank_in_inventory),
        *_name_cells("reactors", exposure.reactor_plant, reactors["reactor"], blank_in_reactors),
    ]
    items = pd.concat(parts)
    return join_in_groups(items.index.to_numpy(dtype=np.intp), items, count)


def _name_cells(table: str, plant: Positions, keys: pd.Series, blank: dict[str, Flags]) -> list[pd.Series]:
    """For each column, a name for each of its blank cells, indexed by plant. A repeated key is named once."""
    parts = []
    for column, flags in blank.items():
        if flags.any():
            cells = pd.DataFrame({"plant": plant[flags], "key": keys.array[flags]}).drop_duplicates()
            parts.append(f"{table} {column} of " + cells.set_index("plant")["key"].str.replace(LIST_SEPARATOR, ","))
    return parts
