"""CAS registry numbers, and the ways in which spreadsheets spoil them."""

import re

import numpy as np
import pyarrow as pa

from resiplant.study.batch import Batch, quoted
from resiplant.study.grid import STRING, Stored, matches

_CAS = re.compile(r"0*([1-9]\d{1,6})-(\d\d)-(\d)", re.ASCII)
_DATE = re.compile(r"\d{1,4}[-/. ](?:\d{1,2}|[^\W\d]{3,9})[-/. ]\d{1,4}(?:[ T][\d:.]+)?")
_HAS_NONE = r"(?i)[-–—]+|none|n/?a|n\.a\.?|not applicable|mixture"
_CURE = "Format the column as text, and type the number again from the safety data sheet."


def read_cas(batch: Batch) -> pa.Array:
    """Each number in its standard form, such as 7664-41-7. A cell that says there is none is blank."""
    encoded = batch.text.dictionary_encode()
    numbers = [_standard(cell) for cell in encoded.dictionary.to_pylist()]
    wrong = np.array([number is None or not _checks_out(number) for number in numbers], bool)
    batch.usable &= ~matches(batch.text, _HAS_NONE)
    batch.refuse(batch.held_as(Stored.DATE), _became_a_date)
    batch.refuse(wrong[encoded.indices.to_numpy()], _explain)
    return pa.array(numbers, STRING).take(encoded.indices)


def _standard(cell: str) -> str | None:
    found = _CAS.fullmatch(re.sub(r"\s*[-‐‑‒–—−]\s*", "-", cell[:40]).removeprefix("'"))
    return "-".join(found.groups()) if found else None


def _checks_out(number: str) -> bool:
    *digits, check = map(int, number.replace("-", ""))
    return sum(place * digit for place, digit in enumerate(reversed(digits), 1)) % 10 == check


def _became_a_date(cell: str) -> str:
    return f"{quoted(cell)} is a date: a spreadsheet has probably turned the CAS number into one. {_CURE}"


def _explain(cell: str) -> str:
    if _standard(cell):
        return f"The check digit of CAS number {quoted(cell)} is wrong. Copy it again from the safety data sheet."
    if _DATE.fullmatch(cell):
        return _became_a_date(cell)
    if cell.isdigit():
        return f"{quoted(cell)} has no hyphens, and may be a CAS number that a spreadsheet took for a date. {_CURE}"
    return f"{quoted(cell)} is not a CAS number. Write one like 7664-41-7, or leave the cell blank if there is none."
