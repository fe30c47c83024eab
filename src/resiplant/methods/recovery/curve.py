"""A smooth function of time as Chebyshev polynomials, piece by piece, true to about ten digits.

Its integral, turning points and crossings then cost no further evaluations of the decision diagram.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

_DEGREE = 18
_TOLERANCE = 1e-10  # of the last coefficients, as a share of the largest value on the piece
_NEGLIGIBLE = 1e-290
_GROWTH = 3.0
_NARROWEST_SHARE = 0.05  # of the first piece's width, or of the time so far: narrower shows nothing but rounding
_ORDERS = np.arange(_DEGREE + 2)
_NODES = -np.cos(np.linspace(0, np.pi, _DEGREE + 1))
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_TO_INTEGRAL = chebyshev.chebint(np.eye(_DEGREE + 1), lbnd=-1)
_SAMPLE_SHARES = (1 - np.cos(np.linspace(0, np.pi, 4 * _DEGREE + 1))) / 2
_ZOOM_SHARES = np.linspace(0, 1, 33)

Function = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Piece:
    """One polynomial. `area` is the integral from time 0 to its start."""

    start_h: float
    end_h: float
    coefficients: np.ndarray
    area: float

    def values(self, times_h: np.ndarray) -> np.ndarray:
        """The function at times within the piece."""
        return self._basis(times_h)[:, :-1] @ self.coefficients

    def areas(self, times_h: np.ndarray) -> np.ndarray:
        """Its integral from time 0."""
        return self.area + self._basis(times_h) @ (_TO_INTEGRAL @ self.coefficients) * (self.end_h - self.start_h) / 2

    def _basis(self, times_h: np.ndarray) -> np.ndarray:
        position = 2 * (times_h - self.start_h) / (self.end_h - self.start_h) - 1
        return np.cos(np.arccos(np.minimum(np.maximum(position, -1), 1))[:, None] * _ORDERS)


class Curve:
    """The pieces of one phase, whose own clock starts at `offset_h` with `area` already gathered."""

    def __init__(self, first_width_h: float, offset_h: float, area: float) -> None:
        self.pieces: list[Piece] = []
        self.offset_h, self.area, self.end_h = offset_h, area, 0.0
        self._first_width_h = self._width_h = first_width_h

    def next_times_h(self, until_h: float) -> np.ndarray:
        """Where the function is needed for the next piece."""
        end_h = min(self.end_h + self._width_h, until_h)
        times_h = self.end_h + (_NODES + 1) / 2 * (end_h - self.end_h)
        times_h[-1] = end_h
        return times_h

    def offer(self, times_h: np.ndarray, values: np.ndarray) -> None:
        """Add the piece through these values, or, if it is not true enough, make the next try narrower."""
        coefficients, width_h = _TO_COEFFICIENTS @ values, times_h[-1] - times_h[0]
        error = np.abs(coefficients[-2:]).max() / (_TOLERANCE * np.abs(values).max() + _NEGLIGIBLE)
        if error > 1 and width_h > _NARROWEST_SHARE * max(self._first_width_h * _NARROWEST_SHARE, self.end_h):
            self._width_h = width_h / 2
            return
        self.pieces.append(Piece(self.end_h, float(times_h[-1]), coefficients, self.area))
        self.area, self.end_h = float(self.pieces[-1].areas(times_h[-1:])[0]), float(times_h[-1])
        self._width_h = width_h * (_GROWTH if error < 0.01 else 2)

    def means(self, piece: Piece) -> Function:
        """The running mean since time 0 of the first phase, on one piece."""

        def means(times_h: np.ndarray) -> np.ndarray:
            elapsed_h = times_h + self.offset_h
            # Just after time 0 the area is mostly rounding, and the mean is the value halfway.
            early = elapsed_h < 1e-5 * (piece.end_h - piece.start_h)
            if self.offset_h or not early.any():
                return piece.areas(times_h) / elapsed_h
            return np.where(early, piece.values(times_h / 2), piece.areas(times_h) / np.where(early, 1, elapsed_h))

        return means

    def sampled(self, times_h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The function and its running mean at rising times."""
        values, means = np.empty(len(times_h)), np.empty(len(times_h))
        owners = np.searchsorted([piece.end_h for piece in self.pieces[:-1]], times_h)
        for number in np.unique(owners):
            own, piece = owners == number, self.pieces[number]
            values[own], means[own] = piece.values(times_h[own]), self.means(piece)(times_h[own])
        return values, means


def extend(
    curves: Sequence[Curve],
    until_h: float,
    function: Callable[[np.ndarray, np.ndarray], np.ndarray],
    is_done: Callable[[int], bool],
) -> None:
    """Grow the curves together. `function` takes times, and for each time the place of its curve in `curves`."""
    while growing := [place for place, curve in enumerate(curves) if not is_done(place) and curve.end_h < until_h]:
        times_h = np.array([curves[place].next_times_h(until_h) for place in growing])
        values = function(times_h.ravel(), np.repeat(growing, len(_NODES))).reshape(times_h.shape)
        for place, own_times_h, own_values in zip(growing, times_h, values, strict=True):
            curves[place].offer(own_times_h, own_values)


def knots(piece: Piece, function: Function) -> Iterator[tuple[float, float]]:
    """Times and values of the piece's ends and turning points, between which the function is monotonic."""
    times_h = piece.start_h + _SAMPLE_SHARES * (piece.end_h - piece.start_h)
    values = function(times_h)
    yield piece.start_h, float(values[0])
    steps = np.diff(values)
    moving = np.flatnonzero(np.abs(steps) > 1e-14 * np.abs(values).max())
    turns = np.flatnonzero(np.sign(steps[moving[1:]]) != np.sign(steps[moving[:-1]]))
    for before, after in zip(moving[turns], moving[turns + 1], strict=True):
        low_h, high_h = times_h[before], times_h[after + 1]
        for _ in range(4):
            zoomed_h = low_h + _ZOOM_SHARES * (high_h - low_h)
            zoomed = function(zoomed_h)
            best = int(np.argmax(zoomed * np.sign(steps[before])))
            low_h, high_h = zoomed_h[max(best - 1, 0)], zoomed_h[min(best + 1, len(zoomed) - 1)]
        yield float(zoomed_h[best]), float(zoomed[best])
    yield piece.end_h, float(values[-1])


def crossing_h(function: Function, level: float, low_h: float, high_h: float) -> float:
    """The time at which a rising function reaches `level`, to the last digits."""
    for _ in range(10):
        times_h = low_h + _ZOOM_SHARES * (high_h - low_h)
        first = min(max(int(np.count_nonzero(function(times_h) < level)), 1), len(times_h) - 1)
        low_h, high_h = times_h[first - 1], times_h[first]
    return float(high_h)
