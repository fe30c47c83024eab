"""Bytes to text, in the encodings that spreadsheets and editors save."""

import codecs
import re
from dataclasses import dataclass

from resiplant.study.limits import UnreadableError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_SAMPLE_BYTES = 2**16
_CURE = "Save it as CSV UTF-8."


@dataclass(frozen=True)
class Decoded:
    """A file's text, and what is needed to write it back the same way."""

    text: str
    encoding: str
    mark: bytes = b""  # the byte-order mark

    @property
    def is_assumed(self) -> bool:
        """Whether it was read in a code page, which no file declares."""
        return not self.encoding.startswith("utf")


def decode_text(content: bytes) -> Decoded:
    """Decode by the byte-order mark, else as UTF-16 or UTF-8, else as a Windows code page."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UnreadableError(f"This is a workbook under the name of a text file. Rename it, or open it. {_CURE}")
    mark, encoding = next(((mark, name) for mark, name in _MARKS if content.startswith(mark)), (b"", None))
    body = content[len(mark) :]
    encoding = encoding or _unmarked_utf16(body)
    try:
        text = body.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise UnreadableError(f"The file starts as {encoding.upper()} but does not go on so. {_CURE}") from None
        text, encoding = _decode_mixed(body) or _decode_code_page(body)
    text = text.rstrip("\x00\x1a")  # padding, and the end-of-file mark of DOS
    if "\x00" in text:
        raise UnreadableError(f"This is not a text file, or it is damaged. {_CURE}")
    return Decoded(text, encoding or "utf-8", mark)


def _unmarked_utf16(body: bytes) -> str | None:
    head = body[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_mixed(body: bytes) -> tuple[str, str] | None:
    """UTF-8 into which a few letters were pasted from a code page."""
    text = body.decode("utf-8", "surrogateescape")
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    stray_count = len(text) - len(body.decode("utf-8", "ignore"))
    if len(body) - len(text) <= 2 * stray_count:
        return None
    return text.translate(strays), "a mix of UTF-8 and cp1252"


def _decode_code_page(body: bytes) -> tuple[str, str]:
    # Western text has accents among plain letters. Runs of high bytes are another script, which can be recognised.
    if run := re.search(rb"[\x80-\xff]{4}", body):
        from charset_normalizer import from_bytes

        start = body.rfind(b"\n", 0, run.start()) + 1
        lines = body[start : start + _SAMPLE_BYTES].splitlines()[:200]
        best = from_bytes(
            b"\n".join(line for line in lines if not line.isascii()), cp_isolation=_OTHER_CODE_PAGES
        ).best()
        candidates = [best.encoding, "cp1252"] if best else ["cp1252"]
    else:
        candidates = ["cp1252", "cp1250"]
    for encoding in candidates:
        try:
            return body.decode(encoding), encoding
        except UnicodeDecodeError:
            continue
    return body.decode("latin-1"), "latin-1"
