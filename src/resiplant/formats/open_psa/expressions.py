"""The value of a numerical expression at the mission time. A random deviate stands for its mean."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import NamedTuple

from resiplant.formats.open_psa.definitions import Definitions
from resiplant.formats.open_psa.elements import Element, Scope
from resiplant.methods.logic.gates import inputs_first, loop_path

_OTHER_TIME_UNITS = ("years", "years-1", "fit")


class Walk(NamedTuple):
    """How far an event tree has been followed."""

    initiating_event: str
    states: Mapping[str, str]  # of the functional events passed


def _not_negative(*values: float) -> None:
    if min(values) < 0:
        raise ValueError("no argument may be negative")


def _exponential(rate: float, time: float) -> float:
    _not_negative(rate, time)
    return -math.expm1(-rate * time)


def _glm(on_demand: float, failure_rate: float, repair_rate: float, time: float) -> float:
    _not_negative(on_demand, 1 - on_demand, failure_rate, repair_rate, time)
    total = failure_rate + repair_rate
    return on_demand * math.exp(-total * time) + (failure_rate / total * _exponential(total, time) if total else 0)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    if min(scale, shape) <= 0:
        raise ValueError("the scale and the shape must be positive")
    return -math.expm1(-((max(0, time - shift) / scale) ** shape))


def _periodic_test(rate: float, interval: float, first_test: float, time: float) -> float:
    _not_negative(interval, first_test)
    if time <= first_test:
        return _exponential(rate, time)
    # At the very moment of a test, its repair is still to come.
    return _exponential(rate, math.fmod(time - first_test, interval) or interval)


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    return math.exp(first + second**2 / 2) if level is None else first


def _folded(operation: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *values: reduce(operation, values)


_UNARY = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt")
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
_ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv}

# The fewest and most arguments, and the function.
_OPERATIONS: dict[str, tuple[int, int | None, Callable[..., float]]] = {
    **{name: (1, 1, getattr(math, name)) for name in (*_UNARY, "ceil", "floor")},
    **{name: (2, 2, getattr(operator, method)) for name, method in _COMPARISONS.items()},
    **{name: (1, None, _folded(operation)) for name, operation in _ARITHMETIC.items()},
    "pi": (0, 0, lambda: math.pi),
    "neg": (1, 1, operator.neg),
    "abs": (1, 1, abs),
    "mod": (2, 2, lambda value, divisor: math.fmod(int(value), int(divisor))),
    "pow": (2, 2, math.pow),
    "min": (1, None, _folded(min)),
    "max": (1, None, _folded(max)),
    "mean": (1, None, lambda *values: math.fsum(values) / len(values)),
    "not": (1, 1, operator.not_),
    "and": (1, None, lambda *values: all(values)),
    "or": (1, None, lambda *values: any(values)),
    "exponential": (2, 2, _exponential),
    "GLM": (4, 4, _glm),
    "Weibull": (4, 4, _weibull),
    "periodic-test": (4, 4, _periodic_test),
    "uniform-deviate": (2, 2, lambda low, high: (low + high) / 2),
    "normal-deviate": (2, 2, lambda mean, _: mean),
    "lognormal-deviate": (2, 3, _lognormal),
    "gamma-deviate": (2, 2, operator.mul),
    "beta-deviate": (2, 2, lambda alpha, beta: alpha / (alpha + beta)),
}
_OTHER_TAGS = ("float", "int", "bool", "parameter", "system-mission-time", "ite", "switch", "case", "histogram", "bin")
_TESTS = ("test-initiating-event", "test-functional-event")


class Evaluator:
    """Holds the value of every parameter."""

    def __init__(self, definitions: Definitions, mission_time_h: float) -> None:
        self._definitions, self._mission_time_h = definitions, mission_time_h
        self._parameters: dict[str, float] = {}
        parameters = {parameter.id: parameter for parameter in definitions.of_kind("parameter")}
        reads = {
            name: [definitions.find(["parameter"], used, scope).id for used in element.iter("parameter")]
            for name, (_, _, element, scope) in parameters.items()
        }
        order, loops = inputs_first(reads)
        for loop in loops:
            _, _, element, scope = parameters[loop[0]]
            raise scope.error(element, f"these parameters form a loop: {loop_path(loop)}. Give one of them a value.")
        for name in order:
            _, _, element, scope = parameters[name]
            if (unit := element.get("unit")) in _OTHER_TIME_UNITS:
                message = f"'{name}' is in {unit}. Units are not converted, and the mission time is in hours."
                definitions.warn(f"unit {unit}", scope, element, f"{message} Check that the model converts it.")
            self._parameters[name] = self.value(scope.only_part(element), scope)

    def probability(self, element: Element, scope: Scope, walk: Walk | None = None) -> float:
        """The value of an expression that must lie from 0 to 1."""
        value = self.value(element, scope, walk)
        if not 0 <= value <= 1:
            raise scope.error(element, f"<{element.tag}> gives {value:g}, but a probability lies from 0 to 1.")
        return value

    def value(self, element: Element, scope: Scope, walk: Walk | None = None) -> float:
        """The value of an expression."""
        try:
            value = float(self._computed(element, scope, walk))
        except (ArithmeticError, ValueError) as error:
            raise scope.error(element, f"<{element.tag}> has no value ({error}). Check its arguments.") from None
        if not math.isfinite(value):
            raise scope.error(element, f"<{element.tag}> is not a finite number. Check its arguments.")
        return value

    def _computed(self, element: Element, scope: Scope, walk: Walk | None) -> float:
        tag = element.tag
        if tag.endswith("-deviate") or tag == "histogram":
            message = "random deviates stand for their means. Give `ranges` to study their spread."
            self._definitions.warn("deviates", scope, element, message)
        if tag in _OPERATIONS:
            if tag == "periodic-test" and len(element) > 4:
                raise scope.error(element, "<periodic-test> is supported with 4 arguments only: λ, τ, θ and t.")
            fewest, most, function = _OPERATIONS[tag]
            return function(*[self.value(part, scope, walk) for part in scope.parts(element, fewest, most)])
        if tag in ("ite", "switch"):
            return self.value(self._chosen(element, scope, walk), scope, walk)
        if tag == "histogram":
            return self._histogram_mean(element, scope, walk)
        return self._leaf(element, scope, walk)

    def _leaf(self, element: Element, scope: Scope, walk: Walk | None) -> float:
        match element.tag:
            case "float" | "int":
                value = _number(element, scope)
            case "bool":
                value = scope.boolean(element)
            case "parameter":
                value = self._parameters[self._definitions.find(["parameter"], element, scope).id]
            case "system-mission-time":
                if element.get("unit", "hours") != "hours":
                    raise scope.error(element, f"the mission time is in hours, not {element.get('unit')}. Convert it.")
                value = self._mission_time_h
            case "test-initiating-event" if walk:
                value = walk.initiating_event == scope.attribute(element, "name")
            case "test-functional-event" if walk:
                value = walk.states.get(scope.attribute(element, "name")) == scope.attribute(element, "state")
            case _:
                raise scope.unsupported(element)
        if len(element):
            scope.parts(element, 0, 0)
        return value

    def _chosen(self, element: Element, scope: Scope, walk: Walk | None) -> Element:
        for part in element.iterdescendants():  # the branches not taken too
            if part.tag not in _OPERATIONS and part.tag not in (*_OTHER_TAGS, *_TESTS):
                raise scope.unsupported(part)
        if element.tag == "ite":
            condition, then, otherwise = scope.parts(element, 3, 3)
            return then if self.value(condition, scope, walk) else otherwise
        *cases, default = scope.parts(element, 1)
        for condition, then in _pairs(cases, "case", scope):
            if self.value(condition, scope, walk):
                return then
        return default

    def _histogram_mean(self, element: Element, scope: Scope, walk: Walk | None) -> float:
        start, *bins = scope.parts(element, 2)
        low, moment, total = self.value(start, scope, walk), 0.0, 0.0
        for parts in _pairs(bins, "bin", scope):
            high, weight = (self.value(part, scope, walk) for part in parts)
            _not_negative(weight, high - low)
            low, moment, total = high, moment + weight * (low + high) / 2, total + weight
        return moment / total


def _number(element: Element, scope: Scope) -> float:
    text = scope.attribute(element, "value")
    try:
        if "_" not in text:  # Python would read 0_1 as 1
            return float(text)
    except ValueError:
        pass
    raise scope.error(element, f"'{text}' is not a number. Write it like 0.001 or 1e-3.")


def _pairs(elements: list[Element], tag: str, scope: Scope) -> list[list[Element]]:
    for element in elements:
        if element.tag != tag:
            raise scope.unsupported(element)
    return [scope.parts(element, 2, 2) for element in elements]
