"""Numbers as text on the opening page, which must read without scripts. `scripts/format.js` gives the same text."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context
from typing import Any

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Figure:
    """A value, an estimate with its interval, a bound, or an unknown."""

    kind: str
    text: str
    qualifier: str = ""
    interval: str = ""


def describe_figure(value: float | None, low: float | None = None, high: float | None = None) -> Figure:
    """With no value, `low` and `high` are bounds. They are rounded outwards."""
    if low is not None and high is not None:
        if value is None:
            return Figure("bound", f"{number(low, -1)} and {number(high, 1)}", "between")
        return Figure("value", number(value), interval=f"{number(low, -1)} to {number(high, 1)}" if low < high else "")
    if value is not None:
        return Figure("value", number(value))
    if high is not None:
        return Figure("bound", number(high, 1), "at most")
    if low is not None:
        return Figure("bound", number(low, -1), "at least")
    return Figure("unknown", "unknown")


def score_figure(row: Mapping[str, Any], name: str) -> Figure:
    """One score in a row of `read_scores`."""
    return describe_figure(row[name], row[f"{name}_low"], row[f"{name}_high"])


def number(value: float, direction: int = 0) -> str:
    """Three significant figures, and more just under 1. A `direction` of 1 rounds up, and -1 down."""
    if value == round(value) and abs(value) < 1e6:
        return f"{round(value):,}".replace("-", "−")
    digits = math.ceil(-math.log10(1 - value)) + 1 if 1e-13 < 1 - value < 0.01 else 3
    short = float(Context(digits, ROUND_HALF_UP).create_decimal(value))
    if direction * (value - short) > abs(value) * 1e-14:
        step = 10.0 ** (int(f"{value:.16e}".partition("e")[2]) - digits + 1)
        short = float(f"{short + direction * step:.{digits}g}")
    if 1e-4 <= abs(value) < 1e9:
        return f"{short:,}".removesuffix(".0").replace("-", "−")
    mantissa, _, exponent = f"{short:.2e}".partition("e")
    return f"{mantissa.replace('-', '−')}\u00a0×\u00a010{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def count(amount: int, one: str, many: str = "") -> str:
    """Such as `1 plant` or `7,295 plants`."""
    return f"{amount:,} {one if amount == 1 else many or one + 's'}"
