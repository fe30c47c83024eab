"""The four-state chain, and the figures of a resilience curve."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

RECOVERED_SHARE = 0.9
SETTLED_WITHIN = 0.001
_ROUNDING = 1e-13
_STATE_BEFORE = np.array([3, 0, 1, 2])

Floats = NDArray[np.float64]


def follow(move_chances: Iterable[Floats], shape: tuple[int, ...]) -> Iterator[Floats]:
    """The chances of S1 to S4 at time 0 and after each step. The first axis of `shape` is the state, or its move."""
    states = np.zeros(shape)
    states[0] = 1
    yield states
    for chances in move_chances:
        moved = states * chances
        states = states - moved + moved.take(_STATE_BEFORE, axis=0)
        yield states


def state_chances(move_chances: ArrayLike) -> Floats:
    """The chances of S1 to S4 from time 0, for a plant that starts in S1.

    Parameters
    ----------
    move_chances : array_like, shape (steps, 4)
        Each step's chances to degrade, adapt, restore and relapse.

    Examples
    --------
    >>> state_chances([[0.5, 0.25, 0, 0]] * 2)[-1].tolist()
    [0.25, 0.625, 0.125, 0.0]
    """
    chances = np.asarray(move_chances, dtype=float)
    if chances.ndim != 2 or chances.shape[1] != 4 or not ((chances >= 0) & (chances <= 1)).all():
        raise ValueError("Give four chances from 0 to 1 for each step.")
    return np.array(list(follow(chances, (4,))))


def curve_figures(resilience: ArrayLike, step_h: float = 1.0) -> dict[str, Floats]:
    """The figures of curves along the last axis, sampled every `step_h` from time 0. NaN where there is no recovery.

    Examples
    --------
    >>> float(curve_figures([1, 0.5, 0.9, 0.96, 0.96], step_h=2)["recovery_time_h"])
    6.0
    """
    curves = np.asarray(resilience, dtype=float)
    steps = np.arange(curves.shape[-1])
    start, final, minimum = curves[..., :1], curves[..., -1:], curves.min(axis=-1, keepdims=True)
    # Rounding must not decide where a flat curve is lowest, nor whether one that just reaches a level has.
    lowest_step = (curves <= minimum * (1 + _ROUNDING)).argmax(axis=-1)
    level = minimum + RECOVERED_SHARE * (start - minimum)
    recovered = (curves >= level * (1 - _ROUNDING)) & (steps >= lowest_step[..., None])
    unsettled = np.abs(curves - final) > SETTLED_WITHIN + _ROUNDING
    return {
        "minimum": minimum[..., 0],
        "time_of_minimum_h": lowest_step * float(step_h),
        "final": final[..., 0],
        "recovery_time_h": np.where(recovered.any(axis=-1), recovered.argmax(axis=-1) * step_h, np.nan),
        "settling_time_h": (unsettled * (steps + 1)).max(axis=-1) * float(step_h),
    }


def curve_tables(scenario: str, step_h: float, resilience: Floats, states: Floats | None) -> tuple[dict, dict]:
    """A curve's columns of `functionality` and of `functionality_curves`."""
    resilience = resilience.clip(0, 1)
    steps = np.arange(len(resilience))
    figures = {name: np.atleast_1d(value) for name, value in curve_figures(resilience, step_h).items()}
    shares = np.full((len(steps), 4), np.nan) if states is None else states.clip(0, 1)
    return {"scenario": np.array([scenario], dtype=object), **figures}, {
        "scenario": np.full(len(steps), scenario, dtype=object),
        "step": steps,
        "time_h": steps * float(step_h),
        **{f"s{number}": share for number, share in enumerate(shares.T, 1)},
        "resilience": resilience,
    }


def stacked(parts: Iterable[dict]) -> dict:
    """Sets of like columns, end to end."""
    listed = list(parts)
    return {name: np.concatenate([part[name] for part in listed]) for name in listed[0]} if listed else {}
