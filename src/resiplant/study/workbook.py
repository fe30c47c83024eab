"""Sheets of an .xlsx workbook to grids.

The XML is read directly. Calamine gives a formula error as a blank and drops number formats; openpyxl needs two passes
to tell an unsaved formula from a blank, and its quick mode has no merged cells.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache, cached_property
from typing import Any

import numpy as np
from lxml import etree

from resiplant.study import limits
from resiplant.study.grid import Grid, Stored, text_column
from resiplant.study.limits import UnreadableError

_DAMAGE = (zipfile.BadZipFile, zlib.error, etree.LxmlError, LookupError, ValueError, EOFError, RuntimeError, OSError)
_BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 37), *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(45, 48)), "h:mm"),
}
_DIGITS = "0123456789"

_Style = tuple[Stored, int]  # what a number is shown as, and the digits that it is padded to with zeros
_PLAIN: _Style = (Stored.NUMBER, 0)


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise UnreadableError(
            "This is not an .xlsx workbook, or it is damaged. Open it in a spreadsheet and save it as .xlsx."
        ) from None


class Workbook:
    """An open workbook. Only the sheets that are asked for are unpacked."""

    def __init__(self, content: bytes) -> None:
        if not content:
            raise UnreadableError("The file is empty. Save the workbook again, or delete it.")
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise UnreadableError("The workbook has a password or is in the old .xls format. Save it as plain .xlsx.")
        with _damage_explained():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            limits.check_unpacked_size(sum(part.file_size for part in self._archive.infolist()))
            self._parts = {name.replace("\\", "/").casefold(): name for name in self._archive.namelist()}
            main = next((path for _, kind, path in self._links("") if kind == "officeDocument"), "xl/workbook.xml")
            links = self._links(main)
            self._by_kind = {kind: path for _, kind, path in links}
            self._read_contents(main, {link: (kind, path) for link, kind, path in links})

    def _read_contents(self, main: str, links: dict[str, tuple[str, str]]) -> None:
        self.sheets: dict[str, str] = {}
        self.hidden: set[str] = set()
        self._epoch, self._never_calculated = datetime(1899, 12, 30), False
        for element in self._elements(main, "sheet", "workbookPr", "calcPr"):
            if element.get("date1904") in ("1", "true"):
                self._epoch = datetime(1904, 1, 1)
            self._never_calculated |= element.get("fullCalcOnLoad") in ("1", "true")
            if element.tag.endswith("sheet"):
                kind, path = links[next((value for key, value in element.items() if key.endswith("}id")), "")]
                if kind.casefold() not in ("chartsheet", "dialogsheet", "xlmacrosheet", "xlintlmacrosheet"):
                    self.sheets[element.attrib["name"]] = path
                if element.get("state", "visible") != "visible":
                    self.hidden.add(element.attrib["name"])
        if not self.sheets:
            raise ValueError("no sheets")

    def _elements(self, path: str, *tags: str) -> Iterator[Any]:
        """The elements of one part that have these tags. Each is freed once the next is asked for."""
        with self._archive.open(self._parts[path.casefold()]) as part:
            events = etree.iterparse(
                part, tag=[f"{{*}}{tag}" for tag in tags], resolve_entities=False, no_network=True, load_dtd=False
            )
            for count, (_, element) in enumerate(events):
                if count == 0 and element.getroottree().docinfo.doctype:
                    raise UnreadableError(
                        "The workbook declares XML entities, which are never expanded. Save it again."
                    )
                yield element
                element.clear()

    def _links(self, path: str) -> list[tuple[str, str, str]]:
        """The id, kind and path of each part that `path` refers to."""
        folder, name = posixpath.split(path)
        return [
            (
                link.attrib["Id"],
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        ]

    @cached_property
    def _shared_text(self) -> list[str]:
        return [_text_of(item) for item in self._elements(self._by_kind["sharedStrings"], "si")]

    @cached_property
    def _styles(self) -> dict[str | None, _Style]:
        formats, used = dict(_BUILT_IN_FORMATS), []
        if "styles" in self._by_kind:
            for group in self._elements(self._by_kind["styles"], "numFmts", "cellXfs"):
                if group.tag.endswith("numFmts"):
                    formats |= {int(item.attrib["numFmtId"]): item.get("formatCode", "") for item in group}
                else:
                    used = [int(item.get("numFmtId", 0)) for item in group]
        return {str(index): _style_of(formats.get(number, "")) for index, number in enumerate(used)}

    def grid(self, sheet: str, is_header: Callable[[list[str]], bool] = lambda _: False) -> Grid:
        """The rows and columns of a sheet that hold something; or none, if all that it has is a header."""
        cells: dict[int, tuple[list[int], list[str], list[int]]] = {}
        rows: list[int] = []
        merged, number = [], 0
        with _damage_explained():
            for element in self._elements(self.sheets[sheet], "row", "mergeCell"):
                if element.tag.endswith("mergeCell"):
                    first, _, last = element.attrib["ref"].partition(":")
                    merged.append((_column_of(first.rstrip(_DIGITS)), _row_of(first), _row_of(last or first)))
                    continue
                number = _row_of(element.get("r") or str(number + 1))
                filled = list(self._filled_cells(element))
                for column, text, stored in filled:
                    positions, texts, kinds = cells.get(column) or cells.setdefault(column, ([], [], []))
                    positions.append(len(rows))
                    texts.append(text)
                    kinds.append(stored)
                if filled:
                    rows.append(number)
                    if len(rows) % 4096 == 0:
                        limits.check_extent(len(rows), len(cells))
        limits.check_extent(len(rows), len(cells))
        # Most sheets of a template stay empty, and a portfolio may hold a thousand templates.
        if len(rows) == 1 and is_header([texts[0] for _, texts, _ in cells.values()]):
            return _dense({}, [], [])
        return _dense(cells, rows, merged)

    def _filled_cells(self, row: Any) -> Iterator[tuple[int, str, Stored]]:
        column = -1
        for cell in row:
            reference = cell.get("r")
            column = _column_of(reference.rstrip(_DIGITS)) if reference else column + 1
            if len(cell):
                text, stored = self._content(cell)
                if text:
                    yield column, text, stored

    def _content(self, cell: Any) -> tuple[str, Stored]:
        kind, value, formula = cell.get("t"), None, None
        for child in cell:
            tag = str(child.tag)
            if tag.endswith("}v"):
                value = child.text or ""
            elif tag.endswith("}f"):
                formula = child.text or ""
            elif tag.endswith("}is"):
                return _text_of(child), Stored.TEXT
        if formula is not None:
            # Libraries that cannot calculate save a zero, and ask the spreadsheet to calculate on opening.
            placeholder = value == "0" and self._never_calculated and kind != "b"
            if value is None or placeholder or (not value and kind != "str"):
                return f"={formula}", Stored.UNSAVED
        if not value:
            return "", Stored.TEXT
        if kind == "s":
            return self._shared_text[int(value)], Stored.TEXT
        if kind is None or kind == "n":
            return self._number(value, self._styles.get(cell.get("s", "0"), _PLAIN))
        if kind == "b":
            return ("TRUE" if value in ("1", "true") else "FALSE"), Stored.TEXT
        return _unescaped(value), Stored.DATE if kind == "d" else Stored.TEXT

    def _number(self, value: str, style: _Style) -> tuple[str, Stored]:
        stored, digits = style
        number = float(value)
        if stored is Stored.DATE:
            try:
                moment = self._epoch + timedelta(milliseconds=round(number * 86_400_000))
            except (OverflowError, ValueError):
                return value, stored
            return moment.isoformat(" ").removesuffix(" 00:00:00"), stored
        # A spreadsheet keeps 15 digits of what is typed, so a longer whole number is not shown as if it were exact.
        if number.is_integer() and abs(number) < 1e15:
            return str(int(number)).zfill(digits), stored
        return repr(number), stored


def _dense(
    cells: dict[int, tuple[list[int], list[str], list[int]]], rows: list[int], merged: list[tuple[int, int, int]]
) -> Grid:
    order = {column: index for index, column in enumerate(sorted(cells))}
    columns, stored = [], []
    for column in order:
        positions, texts, kinds = cells[column]
        text, kind = np.full(len(rows), "", object), np.zeros(len(rows), np.uint8)
        text[positions], kind[positions] = texts, kinds
        columns.append(text_column(text.tolist()))
        stored.append(kind)
    spans = [(order[column], first, last) for column, first, last in merged if column in order and last > first]
    return Grid(columns, np.array(rows, np.int64), stored, merged=spans)


def _text_of(item: Any) -> str:
    """The text of a string's runs, without its phonetic guide."""
    if len(item) == 1 and str(item[0].tag).endswith("}t"):
        return _unescaped(item[0].text or "")
    parts = (part for part in item.iter("{*}t") if not part.getparent().tag.endswith("rPh"))
    return _unescaped("".join(part.text or "" for part in parts))


def _unescaped(text: str) -> str:
    return re.sub("_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


@cache
def _column_of(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _row_of(reference: str) -> int:
    number = int(reference.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
    if not 0 < number < 2**31:
        raise ValueError(reference)
    return number


def _style_of(number_format: str) -> _Style:
    code = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', "", number_format.lower()).split(";")[0]
    if re.search("[dy]", code) or ("m" in code and not re.search("[hs]", code)):
        return Stored.DATE, 0
    if re.search("[hs]", code):
        return Stored.DURATION, 0
    if "%" in code:
        return Stored.PERCENT, 0
    return Stored.NUMBER, len(code) if re.fullmatch("0{2,30}", code) else 0
