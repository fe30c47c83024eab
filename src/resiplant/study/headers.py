"""Which declared column a header means, and in what unit."""

import re
import unicodedata
from dataclasses import dataclass, field

from rapidfuzz import process
from rapidfuzz.distance import OSA

from resiplant.data.declaration import Column, Kind, Table
from resiplant.study.units import Conversion, convert, why_ambiguous

REMOVED = Column("removed", Kind.BOOLEAN, "In a variant, yes drops the inherited row that has this key.")

_CURRENCY = re.compile(r"(?:^|_)(?:us_money|money|usd|eur|gbp|chf|jpy|cny|inr|cad|aud|dollars|euros)(?=_|$)")
_PERCENT = {"pct", "percent", "per_cent", "percentage"}
_NO_UNIT = {"", "0_1", "0_to_1", "1_7", "fraction", "count", "number", "people", "persons", "optional", "required"}
_DEGREES = {"deg", "degrees", "decimal_degrees", "dd", "wgs84", "wgs_84"}
# Words after a column's name that only repeat its meaning.
_RESTATEMENTS = {
    "latitude": {"n", "deg_n", *_DEGREES},
    "longitude": {"e", "deg_e", *_DEGREES},
    "critical_population": {"staff", "on_site"},
    "wider_population": {"10km", "10_km", "within_10km", "within_10_km"},
}
# These are only ever compared with each other, so any unit will do that the user keeps to.
_ANY_UNIT = {"time", "value", "normal_low", "normal_high", "rate", "available", "accepted", "minimum"}
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "source", "reference", "ref", "question"}
_LONGEST_HEADER = 200


@dataclass(frozen=True)
class Header:
    """One header, as typed, with its meaning."""

    text: str
    column: Column
    conversion: Conversion = field(default_factory=Conversion)
    in_percent: bool = False
    by_alias: bool = False
    error: str | None = None  # why its cells cannot be read
    warning: str | None = None


def normalise(name: str) -> str:
    """A header, a table's name or a keyword as lower-case words joined by `_`."""
    name = unicodedata.normalize("NFKC", name).casefold()
    name = re.sub("[\u00ad\u200b\ufeff]", "", name).replace("%", " pct ").replace("/", " per ").replace("°", " deg ")
    return re.sub(r"[\W_]+", "_", re.sub("[$€£¥₹]", " money ", name)).strip("_")


def readable_columns(table: Table) -> tuple[Column, ...]:
    """The columns that a file may give."""
    declared = tuple(column for column in table.all_columns if not column.derived)
    return declared if table.plant == "absent" else (*declared, REMOVED)


def column_named(table: Table, name: str) -> Column:
    """A declared column, or `removed`."""
    return REMOVED if name == REMOVED.name else table.column(name)


def stem_of(column: Column) -> str:
    """A column's name without its unit."""
    return column.name.removesuffix(f"_{column.unit}") if column.unit else column.name


class HeaderMatcher:
    """Matches headers to one table's columns, and remembers the answers: a portfolio repeats its headers."""

    def __init__(self, table: Table) -> None:
        self.table = table
        columns = readable_columns(table)
        self._by_name = {column.name.replace("_", ""): column for column in columns}
        stems = [(stem_of(column), column, False) for column in columns]
        stems += [(normalise(alias), column, True) for column in columns for alias in column.aliases]
        self._stems = sorted(stems, key=lambda stem: (-len(stem[0]), stem[2]))
        self._known: dict[str, Header | None] = {}

    def match(self, text: str) -> Header | None:
        """The header's meaning, or None where it names no column."""
        if text not in self._known:
            self._known[text] = self._match(text) if 0 < len(text) <= _LONGEST_HEADER else None
        return self._known[text]

    def nearest(self, text: str, candidates: list[Column], least_similarity: float) -> Column | None:
        """The candidate that an unmatched header was probably meant to be."""
        name = normalise(text[:_LONGEST_HEADER])
        if name in _REMARKS or name.rpartition("_")[2] in _REMARKS:
            return None
        names = {column.name for column in candidates}
        spellings = {stem: column for stem, column, _ in self._stems if column.name in names}
        spellings |= {column.name: column for column in candidates}
        for spelling, column in spellings.items():
            if least_similarity < 0.7 and len(spelling) > 3 and f"_{spelling}_" in f"_{name}_":
                return column
        for typed in (name, name.rpartition("_")[0]):
            best = process.extractOne(
                typed, list(spellings), scorer=OSA.normalized_similarity, score_cutoff=least_similarity - 1e-6
            )
            if best:
                return spellings[best[0]]
        return None

    def _match(self, text: str) -> Header | None:
        name = normalise(text)
        if column := self._by_name.get(name.replace("_", "")):
            return Header(text, column)
        before_bracket = normalise(re.split(r"[(\[]", text)[0])
        refused = None
        for stem, column, by_alias in self._stems:
            if f"{name}_".startswith(f"{stem}_"):
                rest = name[len(stem) + 1 :]
            elif before_bracket.replace("_", "") == stem.replace("_", ""):
                rest = name[len(before_bracket) + 1 :]
            else:
                continue
            bracketed = before_bracket != name and before_bracket.replace("_", "") == stem.replace("_", "")
            header = _with_unit(Header(text, column, by_alias=by_alias), rest, bracketed)
            if header and not header.error:
                return header
            refused = refused or header
        return refused


def _with_unit(bare: Header, rest: str, bracketed: bool) -> Header | None:
    """The header once `rest`, the words after the column's name, is taken as its unit."""
    text, column, by_alias = bare.text, bare.column, bare.by_alias
    if not column.is_numeric and column.kind is not Kind.NUMBER_LIST:
        return bare if bracketed or not rest else None
    unit = _CURRENCY.sub("", rest.removeprefix("in_")).strip("_")
    if column.unit:
        if conversion := convert(unit, column.unit):
            return Header(text, column, conversion, by_alias=by_alias)
        if convert(unit.removeprefix(f"{column.unit}_"), column.unit) == Conversion():  # as in `mass_t (tonnes)`
            return bare
        is_meant_as_unit = bracketed or not unit or not by_alias or why_ambiguous(unit, column.unit)
        if not is_meant_as_unit or unit.rpartition("_")[2] in _REMARKS:
            return None
        return Header(text, column, by_alias=by_alias, error=_unit_error(text, unit, column))
    if unit in _NO_UNIT or unit in _RESTATEMENTS.get(column.name, ()):
        return bare
    if unit in _PERCENT and (column.fraction or is_percentile(column)):
        return Header(text, column, in_percent=True, by_alias=by_alias)
    if column.name == "annual_revenue" and convert(unit, "per_y") == Conversion():
        return bare
    if column.name in _ANY_UNIT and (bracketed or convert(unit, "h")):
        note = f"'{text}' is read as it stands, with no conversion. Keep to one unit in all that it is compared with."
        return Header(text, column, by_alias=by_alias, warning=None if column.name == "time" else note)
    if bracketed or unit in _PERCENT or re.fullmatch(r"(k|m|mm|bn?)(usd|eur|gbp)?|(thousand|million|billion)s?", unit):
        message = (
            f"'{text}' has a unit or scale that {column.name} does not take. Give plain values under {column.name}."
        )
        return Header(text, column, by_alias=by_alias, error=message)
    return None


def is_percentile(column: Column) -> bool:
    """Whether the column counts from 0 to 100, so that 5% means 5."""
    return column.name.endswith("percentile")


def _unit_error(text: str, unit: str, column: Column) -> str:
    cure = f"Name the column {column.name}, or put the unit that its values are in after '{stem_of(column)}'."
    if not unit:
        return f"'{text}' has no unit, and a unit is never guessed. {cure}"
    if reason := why_ambiguous(unit, column.unit or ""):
        return f"The unit of '{text}' {reason}."
    return f"The unit of '{text}' is not one that converts to {column.unit}. {cure}"


_MATCHERS: dict[str, HeaderMatcher] = {}


def matcher_for(table: Table) -> HeaderMatcher:
    """The table's matcher."""
    if table.name not in _MATCHERS or _MATCHERS[table.name].table is not table:
        _MATCHERS[table.name] = HeaderMatcher(table)
    return _MATCHERS[table.name]


def header_score(table: Table, cells: list[str]) -> int:
    """How many of the table's columns a row names."""
    headers = map(matcher_for(table).match, filter(None, cells))
    return len({header.column.name for header in headers if header})


def find_header(table: Table, rows: list[list[str]]) -> int | None:
    """Which of a file's first rows is its header: the first to name mostly columns, else the one to name most."""
    scores = []
    for index, cells in enumerate(rows):
        scores.append(header_score(table, cells))
        filled = sum(map(bool, cells))
        if scores[-1] > max(1, filled / 2) and scores[-1] == max(scores):
            return index
    return scores.index(max(scores)) if any(scores) else None
