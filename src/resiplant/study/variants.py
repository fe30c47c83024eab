"""Giving each variant its base's rows, with its own laid over them."""

import numpy as np
import pandas as pd

from resiplant.data.declaration import Kind, Table
from resiplant.problems import Problem
from resiplant.study.lineage import Lineage, inherited_rows
from resiplant.study.places import ORIGIN, problems_at
from resiplant.study.typed import TypedStudy

_KEY = "_key"
_NO_TEXT = pd.Series(dtype="str")
_NEVER_INHERITED = {"plants": ("name", "based_on")}


def resolve_variants(
    study: TypedStudy, table: Table, rows: pd.DataFrame, lineage: Lineage
) -> tuple[pd.DataFrame, list[Problem]]:
    """All rows of every plant, given the typed rows that each has of its own. Each keeps its `ORIGIN`."""
    overlay = _Overlay(study, table)
    rows = rows.assign(**{ORIGIN: rows.index})
    if table.plant == "absent" or rows.empty:
        return rows, []
    is_variant = rows["plant"].isin(pd.concat([rows["plant"][:0], *(g["plant"] for g in lineage.generations)]))
    resolved = overlay.apply(rows[:0], rows[~is_variant])
    for generation in lineage.generations:
        inherited = inherited_rows(resolved, generation)
        inherited = inherited.assign(**dict.fromkeys(_NEVER_INHERITED.get(table.name, ()), _NO_TEXT))
        own = rows[rows["plant"].isin(generation["plant"])]
        resolved = pd.concat([resolved, overlay.apply(inherited, own)], ignore_index=True)
    return resolved.reset_index(drop=True), overlay.problems


class _Overlay:
    """Lays rows over inherited ones, for all plants of a generation at once."""

    def __init__(self, study: TypedStudy, table: Table) -> None:
        self.study = study
        self.table = table
        self.typed = study.tables[table.name]
        self.columns = [column.name for column in table.columns if column.name not in table.key]
        self.problems: list[Problem] = []

    def apply(self, inherited: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
        removes = self.typed.removed.loc[own[ORIGIN]].to_numpy(bool) & (self.table.name != "plants")
        if own.empty:
            return inherited
        if inherited.empty and not removes.any():
            return own
        own = self._with_filled_keys(inherited, own)
        key = ["plant", *self.table.key]
        numbers = pd.concat([inherited[key], own[key]]).groupby(key, dropna=False, sort=False).ngroup().to_numpy()
        inherited = inherited.assign(**{_KEY: numbers[: len(inherited)]}).reset_index(drop=True)
        own = own.assign(**{_KEY: numbers[len(inherited) :]})

        idle = own[removes & ~own[_KEY].isin(inherited[_KEY])]
        self._report(idle, "removed", "This row is marked removed, but the plant inherits no row with its key. "
                     "It is left out, and removes nothing else. Check the key's spelling, and `based_on`.")  # fmt: skip
        inherited = inherited[~inherited[_KEY].isin(own.loc[removes, _KEY])]
        own = own[~removes]

        edits = own[_KEY].isin(inherited[_KEY])
        edited = inherited[_KEY].isin(own[_KEY])
        self._warn_of_half_keys(inherited[~edited], own[~edits])
        self._warn_of_respelt_keys(inherited, own[~edits])
        merged = self._merge(*self._pair(inherited[edited], own[edits]))
        return pd.concat([inherited[~edited], merged, own[~edits]], ignore_index=True).drop(columns=_KEY)

    def _with_filled_keys(self, inherited: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
        """Keys that are blank in the same part as typed are the same, though a look-up has filled only the base's."""
        for part in self.table.optional_key:
            rest = ["plant", *(name for name in self.table.key if name != part)]
            filled = inherited[self._typed_blank(inherited, part) & inherited[part].notna().to_numpy()]
            if len(filled) and own[part].isna().any():
                sole = filled[[*rest, part]].drop_duplicates().drop_duplicates(rest, keep=False)
                offered = own[rest].merge(sole, on=rest, how="left")[part].set_axis(own.index)
                own = own.assign(**{part: own[part].fillna(offered)})
        return own

    def _typed_blank(self, rows: pd.DataFrame, column: str) -> np.ndarray:
        return self.typed.cells[column].isna().loc[rows[ORIGIN]].to_numpy()

    def _pair(self, inherited: pd.DataFrame, own: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Each own row beside the inherited row that it changes.

        Where rows share a key, own rows that state the amount replace them all: writing one mass into each of two
        tanks would double it. A single own row without the amount changes every one.
        """
        amount = self.table.repeats
        several_own = own[_KEY].duplicated(keep=False).to_numpy()
        spreads = ~self._touched(own)[amount].to_numpy() if amount else np.zeros(len(own), bool)
        if amount:
            self._check_groups(inherited, own, amount, spreads, several_own)
        first = inherited.drop_duplicates(_KEY)
        pairs = pd.concat(
            [
                rows[[_KEY]].reset_index(names="own").merge(bases[[_KEY]].reset_index(names="base"), on=_KEY)
                for rows, bases in ((own[spreads], inherited), (own[~spreads], first))
            ]
        )
        return inherited.loc[pairs["base"]].reset_index(drop=True), own.loc[pairs["own"]].reset_index(drop=True)

    def _check_groups(
        self, inherited: pd.DataFrame, own: pd.DataFrame, amount: str, spreads: np.ndarray, several_own: np.ndarray
    ) -> None:
        message = f"Several of this variant's rows have this key, so they replace its base's. Give `{amount}` in each."
        self.problems += problems_at(self.study, self.table.name, own[spreads & several_own], amount, message)
        shared = inherited[inherited[_KEY].duplicated(keep=False)]
        replacing = own[~spreads & own[_KEY].isin(shared[_KEY])]
        if replacing.empty:
            return
        touched = self._touched(replacing)
        differs = shared.groupby(_KEY)[self.columns].nunique(dropna=False) > 1
        for column in self.columns:
            unclear = replacing[replacing[_KEY].map(differs[column]) & ~touched[column]]
            message = f"This row replaces several inherited rows that differ in `{column}`. Fill that cell here too."
            self.problems += problems_at(self.study, self.table.name, unclear, column, message)
        if self.table.repeats_if_blank is None:
            self._report(replacing.drop_duplicates(_KEY), amount,
                         "The base has several rows with this key, and the variant's replace them all. "
                         f"Check that `{amount}` here makes up the whole amount.")  # fmt: skip

    def _merge(self, inherited: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
        typed_in = self._touched(own)
        touched = typed_in.copy()
        for group in self.table.alternatives:
            for name in group:
                touched[name] |= typed_in[list(group)].any(axis="columns")
        merged = own.assign(**{name: own[name].where(touched[name], inherited[name]) for name in self.columns})
        for winner, losers in self.table.outranks.items():
            for loser in (name for name in losers if typed_in[name].any()):
                changed = own[loser].notna() & own[loser].ne(inherited[loser])
                defeated = merged[changed & ~touched[winner] & merged[winner].notna()]
                self._report(defeated, loser,
                             f"The inherited `{winner}` still stands, so this `{loser}` does not change it. "
                             f"Write (blank) in this row's `{winner}`, or give the new value there.")  # fmt: skip
        return merged

    def _warn_of_half_keys(self, inherited: pd.DataFrame, added: pd.DataFrame) -> None:
        """A row that differs from an inherited one only by a blank in its key was probably meant to change it."""
        for part in self.table.optional_key:
            rest = ["plant", *(name for name in self.table.key if name != part)]
            bases = inherited[rest].assign(_base_blank=self._typed_blank(inherited, part)).drop_duplicates()
            alike = added.assign(_blank=self._typed_blank(added, part)).merge(bases, on=rest)
            alike = alike[alike["_blank"] | alike["_base_blank"]].drop_duplicates(ORIGIN)
            self._report(alike, part,
                         f"This row is added beside an inherited one, as not both of them give `{part}`. "
                         f"To change the inherited row instead, give the same `{part}`.")  # fmt: skip

    def _warn_of_respelt_keys(self, inherited: pd.DataFrame, added: pd.DataFrame) -> None:
        """So was one that differs only in letter case or spacing."""
        names = [name for name in self.table.key if self.table.column(name).kind is Kind.ID]
        if added.empty or not names:
            return
        key = ["plant", *self.table.key]

        def folded(rows: pd.DataFrame) -> pd.DataFrame:
            return rows.assign(
                **{name: rows[name].str.lower().str.replace(r"[\s_-]", "", regex=True) for name in names}
            )

        alike = folded(added)[[*key, ORIGIN]].merge(folded(inherited[key]).drop_duplicates(), on=key)
        self._report(added[added[ORIGIN].isin(alike[ORIGIN])], names[0],
                     "This row is added beside an inherited one whose key differs only in letter case or spacing. "
                     "To change the inherited row instead, spell the key as the base does.")  # fmt: skip

    def _touched(self, own: pd.DataFrame) -> pd.DataFrame:
        """Which cells these own rows fill or empty."""
        blanked = self.typed.blanked.reindex(index=own[ORIGIN], columns=self.columns, fill_value=False)
        return own[self.columns].notna() | blanked.to_numpy(bool)

    def _report(self, rows: pd.DataFrame, column: str, message: str) -> None:
        self.problems += problems_at(self.study, self.table.name, rows, column, message, "warning")
