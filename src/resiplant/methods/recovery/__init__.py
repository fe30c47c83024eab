"""Recovery after a disruption, and how many repair teams to pay for (Sun, Yang and Wang, 2022)."""

__all__: list[str] = []
