"""Each inventory row's limits and hazard potentials."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from resiplant.lookups.comah import NAME_OF_PURE, Classification, Limit, classify
from resiplant.methods.index.arrays import (
    Floats,
    Positions,
    combine_codes,
    look_up,
    positions_in,
    share_of,
    sum_known,
    take_texts,
)
from resiplant.methods.index.formulas import CONTROL_FACTORS, FORM_FACTORS, hazard_potential

_LOOKED_UP_BY = ["cas", "phase", "hazards"]


@dataclass(frozen=True)
class Holdings:
    """The rows of `inventory` in an order that only their contents decide, with each blank limit looked up."""

    rows: pd.DataFrame
    plant: Positions
    line: Positions  # the row of `index_substances` that each adds to
    kind: Positions  # each row's place in `kinds`
    kinds: list[Classification]
    mass_t: Floats
    comah_limit_t: Floats
    ignition_limit_t: Floats
    chp: Floats
    chp_ignition: Floats


def classify_rows(inventory: pd.DataFrame) -> tuple[Positions, list[Classification]]:
    """Look up each distinct CAS number, phase and hazards once. Returns each row's place in the list."""
    codes, names = pd.factorize(inventory["substance"])
    named_as_pure = np.append(names.str.fullmatch(NAME_OF_PURE), False).astype(bool)[codes]
    kind, examples = combine_codes(*(inventory[column] for column in _LOOKED_UP_BY), named_as_pure)
    cells = (inventory[column].iloc[examples].to_numpy(dtype=object, na_value=None) for column in _LOOKED_UP_BY)
    return kind, [classify(*each) for each in zip(*cells, named_as_pure[examples].tolist(), strict=True)]


def read_holdings(inventory: pd.DataFrame, plants: pd.Series) -> Holdings:
    """Resolve the limits, and work out each row's CHP."""
    plant = positions_in(inventory["plant"], plants)
    kind, kinds = classify_rows(inventory)
    mass_t = inventory["mass_t"].to_numpy()
    control = look_up(inventory["control"], CONTROL_FACTORS)
    alike, examples = combine_codes(
        inventory["substance"],
        inventory["phase"],
        kind,
        *(inventory[column] for column in ("comah_limit_t", "ignition_limit_t", "from_substances")),
        np.isnan(mass_t),
    )
    line = plant * len(examples) + alike
    # Rows may share a key, and a sum of floats depends on its order.
    order = np.lexsort((control, mass_t, line))
    rows, kind, mass_t, control = inventory.iloc[order], kind[order], mass_t[order], control[order]

    form = look_up(rows["phase"], FORM_FACTORS)
    comah_limit_t = _typed_else(rows["comah_limit_t"], kind, [each.comah for each in kinds])
    ignition_limit_t = _typed_else(rows["ignition_limit_t"], kind, [each.ignition for each in kinds])
    return Holdings(
        rows=rows,
        plant=plant[order],
        line=np.cumsum(np.diff(line[order], prepend=-1) != 0) - 1,
        kind=kind,
        kinds=kinds,
        mass_t=mass_t,
        comah_limit_t=comah_limit_t,
        ignition_limit_t=ignition_limit_t,
        chp=hazard_potential(mass_t, comah_limit_t, form, control),
        chp_ignition=hazard_potential(mass_t, ignition_limit_t, form, control),
    )


def _typed_else(typed: pd.Series, kind: Positions, limits: list[Limit]) -> Floats:
    return np.where(typed.isna(), np.array([limit.quantity_t for limit in limits], dtype=float)[kind], typed)


def substance_table(holdings: Holdings, plant_chp: Floats, plant_chp_ignition: Floats) -> pd.DataFrame:
    """The `index_substances` table."""
    first = np.flatnonzero(np.diff(holdings.line, prepend=-1))
    rows, plant, kind = holdings.rows.iloc[first], holdings.plant[first], holdings.kind[first]

    def total(values: Floats) -> Floats:
        return np.where(np.isnan(values[first]), np.nan, sum_known(holdings.line, values, len(first)))

    filled_code, filled = pd.factorize(rows["from_substances"])

    def source(column: str, limits: list[Limit]) -> object:
        typed = rows[column].to_numpy()
        from_table = np.array([*(column in each for each in filled), False])[filled_code]
        given = ["typed", "typed: none", "substances table", "substances table: none"]
        place = np.where(np.isnan(typed), len(given) + kind, 2 * from_table + np.isinf(typed))
        return take_texts([*given, *(limit.source for limit in limits)], place)

    chp, chp_ignition = total(holdings.chp), total(holdings.chp_ignition)
    return pd.DataFrame(
        {
            **{column: rows[column].array for column in ("plant", "substance", "phase", "from_substances")},
            "mass_t": total(holdings.mass_t),
            "chp": chp,
            "chp_ignition": chp_ignition,
            "limit_source": source("comah_limit_t", [each.comah for each in holdings.kinds]),
            "chp_share": share_of(chp, plant_chp[plant]),
            "chp_ignition_share": share_of(chp_ignition, plant_chp_ignition[plant]),
            "comah_limit_t": holdings.comah_limit_t[first],
            "ignition_limit_t": holdings.ignition_limit_t[first],
            "ignition_limit_source": source("ignition_limit_t", [each.ignition for each in holdings.kinds]),
        },
        copy=False,
    )
