"""Printing for people. Messages go to standard error, and a user's text is never read as markup."""

import sys

# A control character in a name could move the cursor or recolour the terminal.
_ESCAPES = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160)) if code != ord("\n")}


def printable(text: str) -> str:
    """The text with its control characters spelt out."""
    return text.translate(_ESCAPES)


def say(text: str) -> None:
    """Print a message on standard error, unwrapped so that paths and names can be copied and searched for."""
    print(printable(text), file=sys.stderr, flush=True)
