"""XML from outside, parsed with no entities, no network, and limits on size and depth."""

from typing import Any

from lxml import etree

from resiplant.errors import ResiplantError

MAX_XML_BYTES = 200 * 2**20
MAX_XML_DEPTH = 200  # below libxml2's own 256, and far below Python's recursion limit

_FIRST_TOO_DEEP = "(" + "/*" * (MAX_XML_DEPTH + 1) + ")[1]"


def parse_xml(content: bytes, name: str) -> etree._Element:
    """The root element of the file called `name`. Elements have `sourceline`; comments are left out."""
    if len(content) > MAX_XML_BYTES:
        raise ResiplantError(f"{name}: the file is over the limit of {MAX_XML_BYTES // 2**20} MB. Split the model.")
    if not content.strip():
        raise ResiplantError(f"{name}: the file is empty. Save the model again.")
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise ResiplantError(f"{name}, line {error.lineno or 1}: {_explain(error)}") from None
    declarations: Any = root.getroottree().docinfo.internalDTD
    declares_entities = declarations is not None and bool(declarations.entities())
    if declares_entities or "Entity" in str(parser.error_log):
        raise ResiplantError(f"{name}: XML entities are never expanded. Write their values out in the file.")
    for element in root.xpath(_FIRST_TOO_DEEP):  # type: ignore[union-attr]
        raise ResiplantError(f"{name}, line {element.sourceline}: {_TOO_DEEP}")  # type: ignore[union-attr]
    return root


_TOO_DEEP = f"elements are nested past the limit of {MAX_XML_DEPTH} levels. Give the inner parts names of their own."


def _explain(error: etree.XMLSyntaxError) -> str:
    cause = str(error.msg).split(", line ")[0].strip()
    if "depth" in cause.lower() and "entity" not in cause.lower():
        return _TOO_DEEP
    if "entit" in cause.lower():
        return f"{cause}. XML entities are never expanded: write their values out, and write & as &amp;."
    return f"this is not well-formed XML ({cause}). Mend it, or save the model again."
