"""From a `Network` of chance tables to a GeNIe file."""

import re
from collections import Counter

from lxml import etree

from resiplant.formats.xdsl.network import ChanceTable, Definition, Network, Node

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COLUMN_PX, _ROW_PX, _MARGIN_PX = 190, 70, 140


def write_network(network: Network) -> bytes:
    """The content of an `.xdsl` file, with a layout in which causes stand left of their effects."""
    root = etree.Element("smile", version="1.0", id=network.name, numsamples="10000")
    nodes = etree.SubElement(root, "nodes")
    for node in network.nodes.values():
        element = etree.SubElement(nodes, "cpt", id=node.name)
        if node.place != "static":
            element.set("dynamic", node.place)
        for state in node.states:
            etree.SubElement(element, "state", id=state)
        _add_table(element, node.definitions[0], 0)
        for name, text in node.notes.items():
            etree.SubElement(element, "property", id=name).text = text
    if network.is_dynamic:
        dynamic = etree.SubElement(root, "dynamic", numslices=str(network.steps))
        for node in network.nodes.values():
            for order in filter(None, node.definitions):
                entry = etree.SubElement(dynamic, "cpt", id=node.name, order=str(order))
                _add_table(entry, node.definitions[order], order)
    _add_layout(etree.SubElement(root, "extensions"), network)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _add_table(element: etree._Element, table: Definition, order: int) -> None:
    assert isinstance(table, ChanceTable), "only chance tables are written"
    if parents := [parent.name for parent in table.parents if parent.lag == order]:
        etree.SubElement(element, "parents").text = " ".join(parents)
    chances = (repr(chance).removesuffix(".0") for chance in table.chances.ravel().tolist())
    etree.SubElement(element, "probabilities").text = " ".join(chances)


def _columns(network: Network) -> dict[str, int]:
    """Each node's column. The plate starts right of all that is outside it, past a column left free for its edge."""
    columns: dict[str, int] = {}
    for in_plate in (False, True):
        first = max(columns.values(), default=-2) + 2
        for node in network.nodes.values():
            if (node.place == "plate") == in_plate:
                columns[node.name] = max([first, *(columns[parent.name] + 1 for parent in node.definitions[0].parents)])
    return columns


def _add_layout(extensions: etree._Element, network: Network) -> None:
    genie = etree.SubElement(extensions, "genie", version="1.0", app="resiplant", name=network.name)
    columns = _columns(network)
    if in_plate := [columns[node.name] for node in network.nodes.values() if node.place == "plate"]:
        right = (max(in_plate) + 1) * _COLUMN_PX + 2 * _MARGIN_PX
        bottom = (max(Counter(in_plate).values()) + 2) * _ROW_PX
        plate = etree.SubElement(genie, "plate", leftwidth="120", rightwidth="120")
        plate.text = f"{min(in_plate) * _COLUMN_PX} 10 {right} {bottom}"
    rows: Counter[int] = Counter()
    for node in network.nodes.values():
        column = columns[node.name]
        rows[column] += 1
        _add_shape(genie, node, column * _COLUMN_PX + _MARGIN_PX, rows[column] * _ROW_PX)


def _add_shape(genie: etree._Element, node: Node, left: int, top: int) -> None:
    shape = etree.SubElement(genie, "node", id=node.name)
    etree.SubElement(shape, "name").text = _NOT_XML.sub(" ", node.title or node.name)
    etree.SubElement(shape, "interior", color="e5f6f7")
    etree.SubElement(shape, "outline", color="000080")
    etree.SubElement(shape, "font", color="000000", name="Arial", size="8")
    etree.SubElement(shape, "position").text = f"{left} {top} {left + 130} {top + 45}"
