"""A study as one workbook that is pleasant to fill in."""

import io
import math
from typing import Any

import xlsxwriter

from resiplant.data.catalog import INPUT_TABLES
from resiplant.data.declaration import Column, Kind, Table
from resiplant.data.indicators import INDICATORS
from resiplant.study.headers import readable_columns
from resiplant.study.saving import Row, cell_text

_LAST_ROW = 1_048_575
_PROSE_WIDTHS = {"topic": 20, "question": 54, "guidance": 40}
_WIDTHS = {"plant": 26, "name": 40, "description": 40, "inputs": 40, "substance": 26, "based_on": 26}
_ANSWERS = {"yes_no": ["yes", "no"], "procedures": ["both", "on_site", "no"]}
_ADVICE = (
    "Start with the sheet `plants`. A method runs for each plant that has rows in its sheets; the rest can stay empty.",
    "Point at a header for help. A dark header marks a column that must be filled.",
    "A blank cell means unknown, or the default that the help gives. It never means zero.",
    "A header ends in its unit. To work in another, change the header: mass_t can become mass_lb.",
    "In `indicators`, give the plant in each row that you answer. Copy the 27 rows for another plant.",
    "Separate the items of a list with semicolons: pump_a;pump_b.",
    "A plant with `based_on` is a variant: it inherits every row, and needs only the cells that differ.",
    "Check the workbook with `resiplant validate FILE`, and run it with `resiplant assess FILE`.",
)


def workbook_bytes(headers: dict[str, list[str]], rows: dict[str, list[Row]]) -> bytes:
    """An .xlsx file with a sheet of advice, and a sheet for each table."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        header = {"bold": True, "bottom": 1, "valign": "vcenter", "num_format": "@"}
        styles = {
            "title": book.add_format({"bold": True, "font_size": 16}),
            "needed": book.add_format(header | {"bg_color": "#1F3A5F", "font_color": "#FFFFFF"}),
            "optional": book.add_format(header | {"bg_color": "#DDE6F2"}),
            "link": book.add_format({"underline": 1, "font_color": "#1F3A5F", "valign": "top"}),
            "text": book.add_format({"num_format": "@", "valign": "top"}),
            "number": book.add_format({"valign": "top", "align": "right", "indent": 1}),
            "prose": book.add_format({"text_wrap": True, "valign": "top", "font_color": "#404040"}),
        }
        _write_advice(book.add_worksheet("Read me"), styles)
        for name, table in INPUT_TABLES.items():
            _write_table(book.add_worksheet(name), table, headers[name], rows[name], styles)
    return content.getvalue()


def _write_advice(sheet: Any, styles: dict[str, Any]) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 16)
    sheet.set_column(1, 1, 110)
    sheet.write_string(0, 0, "A resiplant study", styles["title"])
    for row, line in enumerate(_ADVICE, 2):
        sheet.write_string(row, 0, line.replace("`", "'"))
    top = len(_ADVICE) + 3
    sheet.write_row(top, 0, ("Sheet", "What it holds"), styles["optional"])
    for row, table in enumerate(INPUT_TABLES.values(), top + 1):
        sheet.set_row(row, 15 * math.ceil(len(table.help) / 105) + 2)
        sheet.write_url(row, 0, f"internal:'{table.name}'!A2", styles["link"], table.name)
        sheet.write_string(row, 1, table.help.replace("`", ""), styles["prose"])


def _write_table(sheet: Any, table: Table, header: list[str], rows: list[Row], styles: dict[str, Any]) -> None:
    columns = {column.name: column for column in readable_columns(table)}
    sheet.freeze_panes(1, 1)
    sheet.set_row(0, 22)
    sheet.set_selection(1, 0, 1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    for position, name in enumerate(header):
        column = columns.get(name)
        style = styles["prose" if column is None else "number" if column.is_numeric else "text"]
        sheet.set_column(position, position, (_PROSE_WIDTHS | _WIDTHS).get(name, max(len(name) + 3, 14)), style)
        sheet.write_string(0, position, name, styles["needed" if column and _is_needed(table, column) else "optional"])
        if column:
            note = _help(table, column)
            sheet.write_comment(0, position, note, {"width": 340, "height": 36 + 18 * math.ceil(len(note) / 48)})
            if table.name == "indicators" and name == "answer":
                _offer_answers(sheet, position, rows)
            else:
                sheet.data_validation(1, position, _LAST_ROW, position, _validation(table, column, note))
        for number, row in enumerate(rows, 1):
            value = row.get(name)
            if isinstance(value, float) and math.isfinite(value):
                sheet.write_number(number, position, value, style)
            elif value is not None:
                sheet.write_string(number, position, cell_text(value).strip(), style)


def _is_needed(table: Table, column: Column) -> bool:
    if column.name == "plant":
        return table.plant == "required"
    return column.required or (column.name in table.key and column.name not in table.optional_key)


def _help(table: Table, column: Column) -> str:
    facts = [column.help.replace("`", "")]
    if column.kind in (Kind.ID_LIST, Kind.NUMBER_LIST):
        facts.append("Separate items with ;")
    if column.default is not None:
        facts.append(f"Blank means {cell_text(column.default)}.")
    elif _is_needed(table, column):
        facts.append("Must be filled.")
    return " ".join(facts)


def _validation(table: Table, column: Column, note: str) -> dict[str, Any]:
    """A prompt, and a list or range. Other entries are queried but allowed, for `(blank)` and `none` are valid."""
    prompt = {"input_title": column.name[:32], "input_message": note if len(note) <= 255 else f"{note[:252]}..."}
    rule: dict[str, Any] = {"validate": "any"}
    if column.choices or column.kind is Kind.BOOLEAN:
        rule = {"validate": "list", "source": list(column.choices or ("yes", "no"))}
    elif column.name == "based_on" or (column.name == "plant" and table.name != "plants"):
        rule = {"validate": "list", "source": "=plants!$A$2:$A$10000"}
    elif column.is_numeric and not column.allows_none and column.low is not None:
        rule = {"validate": "decimal", "criteria": ">=", "value": column.low}
        rule["error_message"] = f"{column.name} is a number, at least {column.low:g}."
        if column.high is not None:
            rule |= {"criteria": "between", "maximum": column.high}
            rule["error_message"] = f"{column.name} is a number from {column.low:g} to {column.high:g}."
    return prompt | rule | {"error_type": "warning"}


def _offer_answers(sheet: Any, position: int, rows: list[Row]) -> None:
    by_number = {str(each.number): each for each in INDICATORS}
    for number, row in enumerate(rows, 1):
        indicator = by_number[str(row["indicator"])]
        rule = {"validate": "list", "source": _ANSWERS[indicator.rule]} if indicator.rule in _ANSWERS else {}
        prompt = {"validate": "any", "input_title": "answer", "input_message": indicator.answer_form[:255]}
        sheet.data_validation(number, position, number, position, prompt | rule | {"error_type": "warning"})
        lines = max(math.ceil(len(str(row[name])) * 1.1 / width) for name, width in _PROSE_WIDTHS.items())
        sheet.set_row(number, 15 * lines + 4)
