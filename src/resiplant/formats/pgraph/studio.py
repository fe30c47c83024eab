"""P-Graph Studio's XML format."""

import re

from lxml.etree import _Element as Element

from resiplant.formats.pgraph.problem import USUAL_UPPER_BOUND, Material, SynthesisProblem, Unit
from resiplant.formats.safe_xml import parse_xml

_KINDS = {"0": "raw", "1": "intermediate", "2": "product"}
_USE_DEFAULT = -1
# Each parameter's tags under `Default`, and its value where the file has none.
_DEFAULTS: dict[str, tuple[tuple[str, ...], float]] = {
    "price": (("Material/Price",), 0),
    "reqflow": (("Material/FlowRateLowerBound",), 0),
    "maxflow": (("Material/FlowRateUpperBound",), USUAL_UPPER_BOUND),
    "caplower": (("OperatingUnit/CapacityLowerBound",), 0),
    "capupper": (("OperatingUnit/CapacityUpperBound",), USUAL_UPPER_BOUND),
    "opercostfix": (("OperatingUnit/OperatingFixCost",), 0),
    "opercostprop": (("OperatingUnit/OperatingPropCost",), 0),
    "investcostfix": (("OperatingUnit/InvestmentFixCost",), 0),
    "investcostprop": (("OperatingUnit/InvestmentPropCost",), 0),
    "payoutperiod": (("OperatingUnit/PayoutPeriod", "OperatingUnit/PaybackPeriod"), 10),
    "rate": (("Edge/FlowRate",), 1),
}


def read_studio(text: str, problem: SynthesisProblem) -> None:
    """Fill the problem from the text."""
    # The declaration goes, as its encoding is often untrue. Its line breaks stay, for the line numbers.
    body = re.sub(r"\A\s*<\?xml[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)
    root = parse_xml(body.encode(), problem.file)
    if root.tag != "PGraph" or root.get("Type", "PNS") != "PNS":
        raise problem.error(_line(root), 'this is no P-graph of type PNS. Its root must be <PGraph Type="PNS">.')
    reader = _Reader(root, problem)
    for element in root.iterfind("Materials/Material"):
        reader.add_material(element)
    for element in root.iterfind("OperatingUnits/OperatingUnit"):
        reader.add_unit(element)
    for element in root.iterfind("Edges/Edge"):
        reader.add_edge(element)
    for element in root.iterfind("MutualExclusions/MutualExclusion"):
        members = [_tidy(member.text) for member in element.iterfind("OperatingUnits/OperatingUnit")]
        problem.add_exclusion(_tidy(element.get("Name")), [member for member in members if member], _line(element))
    _note_what_is_not_read(root, problem)


def _line(element: Element) -> int:
    return element.sourceline or 1  # type: ignore[return-value]


def _tidy(text: str | None) -> str:
    return " ".join((text or "").split())


def _note_what_is_not_read(root: Element, problem: SynthesisProblem) -> None:
    if len(root.findall("Periods/*")) > 1 or root.find("Storages/*") is not None:
        problem.warnings.append(f"{problem.file}: periods and storages are not read. Only the base values are.")
    period = _tidy(root.findtext("Default/Quantity/time_mu"))
    if period not in ("", "y", "yr", "year"):
        problem.cost_doubts.append(
            f"{problem.file}: the time unit is '{period}', but investment is spread by the year and nothing is "
            "converted. Check the costs against P-Graph Studio's."
        )
    measures = root.iterfind("Materials/Material/ParameterList/Parameter[@Name='measurementunit']")
    if len({measure.get("Value") for measure in measures}) > 1:
        problem.warnings.append(
            f"{problem.file}: the materials have different units of measure. Nothing is converted: each material's "
            "rates, bounds and price are taken to be in its own."
        )


class _Reader:
    def __init__(self, root: Element, problem: SynthesisProblem) -> None:
        self.problem = problem
        self.nodes: dict[str, tuple[str, Material | Unit]] = {}
        self.default_type = _tidy(root.findtext("Default/Material/Type")) or "1"
        self.defaults = {}
        for name, (paths, usual) in _DEFAULTS.items():
            stated = [tag for path in paths for tag in root.iterfind(f"Default/{path}") if _tidy(tag.text)]
            self.defaults[name] = problem.number(_tidy(stated[0].text), paths[0], _line(stated[0])) if stated else usual

    def _value(self, text: str | None, name: str, line: int) -> float:
        value = self.problem.number(_tidy(text), name, line) if _tidy(text) else _USE_DEFAULT
        return self.defaults[name] if value == _USE_DEFAULT else value

    def _parameters(self, element: Element) -> dict[str, float]:
        return self.defaults | {
            name: self._value(parameter.get("Value"), name, _line(parameter))
            for parameter in element.iterfind("ParameterList/Parameter")
            if (name := parameter.get("Name", "")) in self.defaults
        }

    def _register(self, element: Element, name: str, node: Material | Unit) -> None:
        identifier = _tidy(element.get("ID"))
        if not identifier or identifier in self.nodes:
            raise self.problem.error(node.line, f"'{name}' needs an ID that nothing else has. Save the file again.")
        self.nodes[identifier] = (name, node)

    def add_material(self, element: Element) -> None:
        name, line, values = _tidy(element.get("Name")), _line(element), self._parameters(element)
        self.problem.check_new("material", name, self.problem.materials, line)
        code = _tidy(element.get("Type"))
        code = self.default_type if code in ("", "-1") else code
        if code not in _KINDS:
            raise self.problem.error(line, f"'{name}' has Type '{code}'. Use 0 raw, 1 intermediate or 2 product.")
        material = Material(_KINDS[code], values["reqflow"], values["maxflow"], values["price"], line)
        self.problem.materials[name] = material
        self._register(element, name, material)

    def add_unit(self, element: Element) -> None:
        name, line, values = _tidy(element.get("Name")), _line(element), self._parameters(element)
        self.problem.check_new("unit", name, self.problem.units, line)
        years = values["payoutperiod"]
        if years <= 0 and (values["investcostfix"] or values["investcostprop"]):
            raise self.problem.error(line, f"'{name}' has an investment, and a payout period of {years:g}. Raise that.")
        fixed, proportional = (
            values[f"opercost{part}"] + values[f"investcost{part}"] / (years or 1) for part in ("fix", "prop")
        )
        self.problem.units[name] = Unit(values["caplower"], values["capupper"], fixed, proportional, line)
        self._register(element, name, self.problem.units[name])

    def add_edge(self, element: Element) -> None:
        line = _line(element)
        ends = [_tidy(element.get(end)) for end in ("BeginID", "EndID")]
        if unknown := [end for end in ends if end not in self.nodes]:
            raise self.problem.error(line, f"the edge ends at ID '{unknown[0]}', which nothing has. Redraw the edge.")
        (source_name, source), (target_name, target) = (self.nodes[end] for end in ends)
        if isinstance(source, Unit) and isinstance(target, Material):
            rates, material = source.outputs, target_name
        elif isinstance(source, Material) and isinstance(target, Unit):
            rates, material = target.inputs, source_name
        else:
            message = f"the edge joins '{source_name}' to '{target_name}'. Draw it between a material and a unit."
            raise self.problem.error(line, message)
        # The direction gives the sign: some writers make outputs negative. The oldest files have only a title.
        rate = abs(self._value(element.get("Rate", element.get("Title")), "rate", line))
        rates[material] = rates.get(material, 0) + rate
