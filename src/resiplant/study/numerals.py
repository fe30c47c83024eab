"""Numbers as people write them: either decimal mark, grouped thousands, percentages and currency signs."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resiplant.data.declaration import Column
from resiplant.study.batch import Batch, quoted
from resiplant.study.grid import Stored, as_mask, contains, join_text, matches, may_hold, put
from resiplant.study.headers import is_percentile

_SPACE = "[ \u00a0\u2009\u202f]"
_GAP = "[ \u00a0\u2009\u202f'’]"
_MONEY = r"(?:US\$|[$€£¥₹]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD)"
_NONE = r"(?i)none|n/?a|n\.a\.?|not applicable|no limit"
_NA_IS_DOUBTFUL = (
    "NA is read as no such limit, but R and other tools write it for a missing value. "
    "Write none, or leave the cell blank if it is unknown."
)


def _grammar(mark: str, grouping: str) -> str:
    ungrouped = rf"(?:\d+{mark}?\d*|{mark}\d+)(?:[eE][+-]?\d+)?"
    thousands = "|".join(rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+" for gap in (grouping, _GAP))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if grouping == "," else ""
    return rf"[+-]?(?:{ungrouped}|(?:{thousands}{lakhs})(?:{mark}\d*)?)"


_PLAIN = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_WITH_POINT = _grammar(r"\.", ",")
_WITH_COMMA = _grammar(",", r"\.")


def decimal_marks(text: pa.Array) -> str:
    """The marks that some cell or list item can only be read with."""
    items = _undecorated(pc.utf8_trim_whitespace(pc.split_pattern(text, ";").flatten()))
    point, comma = matches(items, _WITH_POINT), matches(items, _WITH_COMMA)
    return "." * bool((point & ~comma).any()) + "," * bool((comma & ~point).any())


def read_numbers(batch: Batch, column: Column) -> np.ndarray:
    """The value of each usable cell, in the column's own unit."""
    text = batch.text
    batch.refuse(
        batch.held_as(Stored.DATE),
        lambda cell: f"The cell holds the date {quoted(cell)}, not a number. Format it as a number and type it again.",
    )
    batch.refuse(
        batch.held_as(Stored.DURATION), "The cell holds a clock time. Format it as a number, in the column's unit."
    )
    batch.refuse(batch.held_as(Stored.MERGED), "One number is merged over several rows. Give each row its own.")
    no_limit = np.zeros(len(text), bool)
    percent = np.zeros(len(text), bool)
    is_plain = bool(as_mask(pc.ascii_is_decimal(text)).all() or matches(text, _PLAIN).all())
    if not is_plain:
        if column.allows_none:
            no_limit = matches(text, _NONE) | (batch.held_as(Stored.NUMBER) & matches(text, "inf"))
            batch.warnings.append((np.flatnonzero(matches(text, "NA") & batch.usable), _NA_IS_DOUBTFUL))
        percent = contains(text, "%$")
        _check_currency(batch, column)
        text = _undecorated(text)
    text = _with_decimal_points(batch, text, column, no_limit, is_plain)
    values = _as_fractions(batch, text, percent, column)
    for index, source in enumerate(batch.sources):
        if source.header.conversion.factor != 1 or source.header.conversion.offset:
            first, last = np.searchsorted(batch.source, [index, index + 1])
            values[first:last] = source.header.conversion.apply(values[first:last])
    batch.refuse(~np.isfinite(values), lambda cell: f"{quoted(cell)} is too large to compute with. Check its exponent.")
    values[no_limit] = np.inf
    return values + 0.0  # makes -0 plain 0


def refuse_doubtful_points(batch: Batch) -> None:
    """For text that will later be read as a number, out of sight of its file: refuse a 1.234 that may be 1234."""
    cells = batch.held_as(Stored.TEXT) & matches(batch.text, r"[+-]?[1-9]\d{0,2}\.\d{3}")
    batch.refuse(cells & ~_in_a_file_of_points(batch, cells), _ambiguous)


def _undecorated(text: pa.Array) -> pa.Array:
    """Without percent and currency signs, and with an ordinary minus."""
    if not may_hold(text, "%($URPFYD") and as_mask(pc.string_is_ascii(text)).all():  # a letter of each currency code
        return text
    for pattern, replacement in (
        ("[−–‑]", "-"),
        (f"{_SPACE}*%$", ""),
        (rf"^([-+(]?){_MONEY}{_SPACE}*|{_SPACE}*{_MONEY}(\)?)$", r"\1\2"),
        (r"^\(([\d.,][^()]*)\)$", r"-\1"),  # as accountants write a negative
    ):
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def _check_currency(batch: Batch, column: Column) -> None:
    priced = contains(batch.text, rf"\d.*{_MONEY}|{_MONEY}.*\d")
    if not priced.any():
        return
    if (column.unit or column.fraction) and "cost" not in column.name:
        batch.refuse(priced, lambda cell: f"{quoted(cell)} is money, and {column.name} is not. Check the column.")
    signs = pc.extract_regex(batch.text, f"(?P<sign>{_MONEY})").field("sign")
    for code, sign in (("US$", "$"), ("USD", "$"), ("EUR", "€"), ("GBP", "£"), ("INR", "₹")):
        signs = pc.replace_substring(signs, code, sign)
    codes = signs.dictionary_encode().indices.fill_null(0).to_numpy()
    currencies = sum(batch.count_in_source(priced & (codes == code)) > 0 for code in np.unique(codes[priced]))
    batch.refuse(priced & (currencies > 1), "The column mixes currencies, which are never converted. Use one.")


def _with_decimal_points(batch: Batch, text: pa.Array, column: Column, skipped: np.ndarray, is_plain: bool) -> pa.Array:
    """Each number in plain notation, and 0 in place of what is not one."""
    typed = batch.held_as(Stored.TEXT) & ~skipped
    if is_plain and not (typed.any() and may_hold(text, ".")):
        return text
    point = np.ones(len(text), bool) if is_plain else matches(text, _WITH_POINT)
    comma = typed & matches(text, _WITH_COMMA)
    batch.refuse(~point & ~comma & ~skipped, lambda cell: _not_a_number(cell, column))
    twofold = point & comma & contains(text, "[.,]")
    only_point, only_comma = typed & point & ~comma, comma & ~point
    use_comma = only_comma
    if twofold.any() or only_comma.any():
        use_comma = _choose_marks(batch, text, column, only_point, only_comma, twofold)
    if is_plain and not use_comma.any():
        return text
    text = pc.replace_substring_regex(text, _GAP, "")
    as_comma = pc.replace_substring(pc.replace_substring(text, ".", ""), ",", ".")
    text = pc.if_else(pa.array(use_comma), as_comma, pc.replace_substring(text, ",", ""))
    return pc.if_else(pa.array(batch.usable & ~skipped), text, pa.scalar("0", text.type))


def _choose_marks(
    batch: Batch, text: pa.Array, column: Column, only_point: np.ndarray, only_comma: np.ndarray, twofold: np.ndarray
) -> np.ndarray:
    """Where a cell has a decimal comma. A cell like 1,234 follows the rest of its column, or is refused."""
    points, commas = batch.count_in_source(only_point), batch.count_in_source(only_comma)
    has_comma = contains(text, ",")
    by_point, by_comma = (points > 0) & (commas == 0), (commas > 0) & (points == 0)
    # One mistyped 1,5 in a comma-separated file must not turn its every 1.234 into a thousand.
    groups_by_point = batch.count_in_source(only_comma & contains(text, r"\.")) > 0
    by_comma &= has_comma | groups_by_point | ~batch.of_source(lambda source: source.delimiter == ",")
    undecided = twofold & ~by_point & ~by_comma
    # Read as thousands such a cell is at least 1000, which a latitude or a probability cannot be.
    is_small = column.high is not None and column.high < 1000 and not column.unit and (column.low or 0) > -1000
    if not is_small:
        ordinary = undecided & ~has_comma & (commas == 0)
        batch.refuse(undecided & ~_in_a_file_of_points(batch, ordinary), _ambiguous)
    batch.refuse(
        np.where(commas > points, only_point, only_comma & (points > 0)),
        lambda cell: (
            f"The column mixes decimal points and decimal commas, so {quoted(cell)} is in doubt. Use one of them."
        ),
    )
    return only_comma | (twofold & by_comma) | (undecided & has_comma)


def _in_a_file_of_points(batch: Batch, cells: np.ndarray) -> np.ndarray:
    """Of cells like 1.234, those in a file that gives no reason to read them as thousands."""
    trusted, unproven = np.zeros(len(batch.sources), bool), np.zeros(len(batch.sources), bool)
    for index in np.unique(batch.source[cells]):
        source = batch.sources[index]
        marks = source.marks_in_file()
        trusted[index] = marks == "." or (not marks and source.delimiter != ";")
        unproven[index] = not marks and source.delimiter in ("\t", "|")
    doubtful = np.flatnonzero(cells & unproven[batch.source])
    firsts = doubtful[np.unique(batch.source[doubtful], return_index=True)[1]]
    batch.warnings.append(
        (
            firsts,
            lambda cell: f"The point in {quoted(cell)} is read as a decimal point. If it marks thousands, drop it.",
        )
    )
    return cells & trusted[batch.source]


def _as_fractions(batch: Batch, text: pa.Array, percent: np.ndarray, column: Column) -> np.ndarray:
    """The numbers, with percentages as the column counts them."""
    values = _to_floats(text)
    shown_as_percent = batch.held_as(Stored.PERCENT)
    if is_percentile(column):
        return np.where(shown_as_percent, np.round(values * 100, 12), values)
    if not column.fraction:
        # A column that may hold any quantity takes a percentage as its fraction.
        if column.unit or column.name not in ("low", "high"):
            batch.refuse(
                percent | shown_as_percent,
                f"{column.name} is not a percentage. Give a plain number, in a plain format.",
            )
    else:
        under_percent_header = batch.of_source(lambda source: source.header.in_percent)
        _refuse_mixed(batch, percent, ~percent & ~shown_as_percent & ~under_percent_header & (values != 0))
        percent = percent | (under_percent_header & ~shown_as_percent)
    if percent.any():
        # Moving the exponent is exact where dividing by 100 is not.
        movable = percent & ~contains(text, "[eE]")
        values[percent] /= 100
        values[movable] = _to_floats(put(text, movable, join_text(text.filter(movable), "e-2")))[movable]
    return values


def _refuse_mixed(batch: Batch, percent: np.ndarray, bare: np.ndarray) -> None:
    if percent.any():
        percents, bares = batch.count_in_source(percent), batch.count_in_source(bare)
        batch.refuse(
            np.where(bares > percents, percent, bare & (percents > 0)),
            lambda cell: (
                f"The column mixes fractions and percentages, so {quoted(cell)} is in doubt. "
                "Write all of it as 0.05, or all of it as 5%."
            ),
        )


def _to_floats(text: pa.Array) -> np.ndarray:
    if as_mask(pc.starts_with(text, "+")).any():
        text = pc.utf8_ltrim(text, "+")
    return text.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)


def _ambiguous(cell: str) -> str:
    number = "".join(character for character in cell if character.isdigit() or character in ".,")
    return (
        f"{quoted(cell)} is ambiguous: its mark may be a decimal mark or a thousands separator, and the column does "
        f"not settle which. Write {number.replace('.', '').replace(',', '')} or {number}0."
    )


def _not_a_number(cell: str, column: Column) -> str:
    cure = f"Give only the number, in {column.unit.replace('per_', '1/')}" if column.unit else "Give only the number"
    none = ", `none` if there is no such limit" if column.allows_none else ""
    return f"{quoted(cell)} is not a number. {cure}{none}, or leave the cell blank if it is unknown."
