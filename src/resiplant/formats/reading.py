"""Reading a file that is to be imported."""

from pathlib import Path

from resiplant.errors import ResiplantError


def content_of(path: Path) -> bytes:
    """A file's bytes, or an error that says why it cannot be read."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise ResiplantError(f"{path}: the file cannot be read ({error.strerror}). Check the path.") from None
