"""From a path to text, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from workbench.data import limits
from workbench.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"%PDF": "a PDF; copy its table into a CSV file",
    b"\x1f\x8b": "compressed; unpack it first",
}


def load(path: Path, label: str) -> bytes:
    """Return the bytes of a file that is within the limit on size."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            # A pipe has no size to go by, so it is read up to the limit.
            too_large = size > limits.MAX_FILE_BYTES
            raw = b"" if too_large else file.read(size or limits.MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check the name and the folder") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder; name a file in it") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}") from None
    if max(size, len(raw)) > limits.MAX_FILE_BYTES:
        raise InputError(f"{label} is larger than {limits.MAX_FILE_BYTES / 1e6:g} MB; split it")
    return raw


def decode(raw: bytes, label: str, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """Return the text of a file, and a notice if its encoding had to be guessed."""
    for start, what in _NOT_TEXT.items():
        if raw.startswith(start):
            raise InputError(f"{label} is {what}")
    notices: tuple[str, ...] = ()
    encoding = _marked(raw) or encoding
    try:
        text = raw.decode(encoding or "utf-8")
        if encoding:
            text.encode()  # some codecs let half a surrogate pair through
    except (LookupError, ValueError) as error:
        if not isinstance(error, UnicodeError):
            raise InputError(
                f'"{encoding}" is not an encoding; give one like --encoding cp1252'
            ) from None
        if encoding:
            raise InputError(
                f"{label} is not valid {encoding} text; name its encoding with --encoding, "
                "or save it again as UTF-8"
            ) from None
        encoding = _code_page(raw)
        text = raw.decode(encoding, errors="replace")
        notices = (
            f"{label}: the text is not valid UTF-8, and is read as {encoding}; "
            "if names look wrong, give --encoding",
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{label} is not text (line {line} has a zero byte); give a CSV, TSV, xlsx or "
            "ThermoML file"
        )
    return text, notices


def _marked(raw: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:400:2], raw[1:400:2]
    if 2 * odd.count(0) > len(odd) > 4 * even.count(0):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) > 4 * odd.count(0):
        return "utf-16-be"
    return None


def _code_page(raw: bytes) -> str:
    """Guess a legacy encoding. Statistics need words; a lone degree sign says more than they do."""
    sample = raw[:100_000]
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[\x80-\u07ff]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte
    guesses = ["cp1252"]
    if re.search(rb"[\x80-\xff]{4}|\x81", sample):
        from charset_normalizer import from_bytes

        best = from_bytes(sample).best()
        if best is not None and not best.encoding.startswith("utf"):
            guesses.insert(0, best.encoding)
    for encoding in (*guesses, "cp850", "mac_roman", "gbk", "cp932"):
        if re.search(r"°\s?[CF]\b|℃|m³", sample.decode(encoding, errors="replace")):
            return encoding
    return guesses[0]
