"""From a path to text, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from workbench.data import limits
from workbench.data.files.code_pages import guess_code_page
from workbench.errors import InputError

IN_DOUBT = "that guess is doubtful, so give --encoding"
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
        encoding, doubtful = guess_code_page(raw)
        text = raw.decode(encoding, errors="replace")
        notices = (
            f"{label}: the text is not valid UTF-8, and is read as {encoding}{_examples(text)}; "
            + (IN_DOUBT if doubtful else "if names look wrong, give --encoding"),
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


def encoding_of(raw: bytes) -> tuple[str, bool]:
    """Return the encoding in which `decode` reads a file, and whether it is in doubt.

    It keeps a byte-order mark as a character, so that the text encodes to the same bytes.
    """
    marked = _marked(raw)
    if marked in ("utf-16", "utf-32"):
        return marked + ("-le" if raw.startswith(codecs.BOM_UTF16_LE) else "-be"), False
    try:
        raw.decode(marked or "utf-8")
    except UnicodeDecodeError:
        return guess_code_page(raw)
    return marked or "utf-8", False


def _examples(text: str) -> str:
    """Quote the first words that depend on the encoding."""
    words = (word for word in re.split(r'[\s,;"|]+', text[:100_000]) if not word.isascii())
    shown = [word[:30] for word in dict.fromkeys(words) if word.isprintable()][:3]
    return f" ({', '.join(shown)})" if shown else ""
