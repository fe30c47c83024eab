"""Dynamic resilience: a four-state chain whose moves depend on the plant's events and gates."""

from resiplant.methods.functionality.curves import curve_figures, state_chances

__all__ = ["curve_figures", "state_chances"]
