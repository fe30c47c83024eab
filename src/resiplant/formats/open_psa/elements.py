"""Reading one XML element, and saying where it is when it is wrong."""

from typing import NamedTuple

from lxml import etree

from resiplant.errors import ResiplantError

Element = etree._Element

_NOTES = ("label", "attributes")


class Scope(NamedTuple):
    """Where an element stands: its file, and the fault tree and components around it."""

    file: str
    path: str = ""
    private: bool = False

    def place(self, element: Element) -> str:
        """The file and line."""
        return f"{self.file}, line {element.sourceline}"

    def error(self, element: Element, message: str) -> ResiplantError:
        """An error at the element's line."""
        return ResiplantError(f"{self.place(element)}: {message}")

    def unsupported(self, element: Element) -> ResiplantError:
        """The error for a construct that is not read."""
        parent = element.getparent()
        inside = "" if parent is None else f" inside <{parent.tag}>"
        cure = "Leaving it out could change the results, so rewrite the model without it."
        return self.error(element, f"<{element.tag}>{inside} is not supported. {cure}")

    def attribute(self, element: Element, name: str) -> str:
        """An attribute that must be there."""
        if value := element.get(name, "").strip():
            return value
        raise self.error(element, f"<{element.tag}> needs a `{name}` attribute.")

    def name(self, element: Element) -> str:
        """The name that an element defines."""
        name = self.attribute(element, "name")
        if ";" in name or name[0] == "(" or not name.isprintable():
            raise self.error(element, f"{name!r} cannot be an id. Use letters, digits, `-` and `_`.")
        return name

    def whole_number(self, element: Element, name: str) -> int:
        """An attribute that counts something."""
        text = self.attribute(element, name)
        if not (text.isascii() and text.isdigit() and len(text) < 10):
            raise self.error(element, f"`{name}` of <{element.tag}> must be a whole number, not '{text}'.")
        return int(text)

    def boolean(self, element: Element) -> bool:
        """The value of a Boolean constant."""
        self.parts(element, 0, 0)
        text = self.attribute(element, "value")
        if text not in ("true", "false", "1", "0"):
            raise self.error(element, f"<{element.tag}> must be true or false, not '{text}'.")
        return text in ("true", "1")

    def parts(self, element: Element, fewest: int = 0, most: int | None = None) -> list[Element]:
        """An element's children besides its label and attributes, of which there must be this many."""
        parts = [child for child in element if child.tag not in _NOTES]
        if most == 0 and parts:
            raise self.unsupported(parts[0])
        if len(parts) < fewest or (most is not None and len(parts) > most):
            needed = f"at least {fewest}" if most is None else f"{fewest}" if most == fewest else f"{fewest} to {most}"
            found = ", ".join(f"<{part.tag}>" for part in parts[:6]) or "none"
            raise self.error(element, f"<{element.tag}> must hold {needed} element(s), and holds {found}.")
        return parts

    def only_part(self, element: Element) -> Element:
        """An element's one child."""
        return self.parts(element, 1, 1)[0]


def label_of(element: Element) -> str | None:
    """An element's label, on one line."""
    for label in element.iterchildren("label"):
        return " ".join((label.text or "").split()) or None
    return None
