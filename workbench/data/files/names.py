"""Telling when two spellings are one author's name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_PLAIN = str.maketrans("‘’ʼ‐‑–ı", "'''---i", "\u0307")  # the last two undo the Turkish cases of i
_WORD = re.compile(r"[^\W\d_]{3}")
_NUMBER = re.compile(r"\W*(?:refs?\W*)?\d+[a-z]?(?:\W+\d+[a-z]?)*\W*", re.IGNORECASE)


def name_key(name: str) -> str:
    """Return what a name is in any letter case, Unicode form and spacing. Accents count."""
    folded = unicodedata.normalize("NFKC", name).casefold().translate(_PLAIN)
    return " ".join(unicodedata.normalize("NFC", folded).split())


def id_key(author_id: str) -> str:
    """Return the same of an ID that is a word. Codes such as `a` and `A` stay apart."""
    key = name_key(author_id)
    return key if _WORD.search(key) else author_id


def is_numbering(name: str) -> bool:
    """Say whether a name is only a number, such as `9`, `[12a]` or `Ref. 3`."""
    return len(name) < 40 and not name.isalpha() and bool(_NUMBER.fullmatch(name))


def first_spellings(keyed: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Return the first spelling for each later one, given pairs of a text and its key."""
    first: dict[str, str] = {}
    return {text: first[key] for text, key in keyed if first.setdefault(key, text) != text}
