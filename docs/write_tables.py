"""Write tables.md from the declarations: python docs/write_tables.py"""

from collections.abc import Iterator
from pathlib import Path

from resiplant.data.catalog import INPUT_TABLES, RESULT_TABLES
from resiplant.data.declaration import Column, Table
from resiplant.methods.registry import METHODS
from resiplant.study.places import cell_text

INTRODUCTION = """\
# Tables

Generated from the declarations by `python docs/write_tables.py`. [Writing a study](studies.md) has the rules for files,
units and variants.

Every table but `substances` also has `plant`. Keys are in **bold**. In an input, a blank cell means unknown, or the
default. In a result, a missing value is null, never NaN or infinity.
"""
MOST_CHOICES = 12


def page() -> str:
    lines = [INTRODUCTION]
    for title, tables in (("Inputs", INPUT_TABLES), ("Results", RESULT_TABLES)):
        lines += [f"## {title}", ""]
        for table in tables.values():
            lines += section(table, is_input=tables is INPUT_TABLES)
    return "\n".join(lines)


def section(table: Table, is_input: bool) -> Iterator[str]:
    users = [
        f"`{name}`"
        for name, method in METHODS.items()
        if (table.name in method.reads if is_input else table.name in [result.name for result in method.results])
    ]
    yield from (f"### `{table.name}`", "")
    yield table.help + (f" {'Read' if is_input else 'Written'} by {', '.join(users)}." if users else "")
    headings = ["Column", "Holds", *(["Default"] if is_input else []), "Meaning"]
    yield from ("", row(headings), row(["---"] * len(headings)))
    for column in table.columns:
        if not column.derived:
            name = f"**`{column.name}`**" if column.name in table.key else f"`{column.name}`"
            default = "required" if column.required else cell_text(_as_cell(column.default)) or ""
            yield row([name, holds(column), *([default] if is_input else []), column.help])
    yield ""


def _as_cell(default: object) -> object:
    return float(default) if type(default) is int else default


def holds(column: Column) -> str:
    if column.choices:
        choices = [f"`{choice}`" for choice in column.choices]
        return ", ".join(choices) if len(choices) <= MOST_CHOICES else f"{choices[0]} to {choices[-1]}, or a name"
    limits = ((">", column.above), ("≥", column.low), ("≤", column.high))
    bounds = [f"{sign} {limit:g}" for sign, limit in limits if limit is not None]
    return ", ".join([column.kind.value, *bounds, *(["or `none`"] if column.allows_none else [])])


def row(cells: list[str]) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    Path(__file__).with_name("tables.md").write_text(page(), encoding="utf-8")
