"""Guessing a legacy code page, by which one makes words of the bytes that are not ASCII.

A table has too few words for a statistical detector, which is asked only if none of the common
code pages will do.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from itertools import pairwise

_UNIT = re.compile(r"°\s?[CF]\b|℃|m³")
_LATIN = (  # the letters beyond ASCII that one word may have, by language
    "äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúü", "áâãàçéêíóôõú", "àèéìòù", "åæøé", "åäöéšž",
    "áðéíóúýþæö", "àçèéíïòóú", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű", "ăâîşţ", "čćđšž", "çğıöşüâ",
)  # fmt: skip
_SIGNS = "°±µ²³¹·×÷–—‘’‚“”„«»…‰§©®™€£½¼¾´•†‡ºª№\xa0\xad"
_TOKEN = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_PARTS = re.compile(f"[{_SIGNS}]+")
_NOT_A_WORD = re.compile(
    r"[\xa1-\xff]{5}|" r"[a-z][³¹±][a-z]{2}|[a-z]{2}[³¹][a-z]|[a-z]{3}[¹³]$|[A-Za-z][‚„”†‡][a-z]"
)
_NOT_RUSSIAN = re.compile(
    r"[^аеёиоуыэюяіїє]{6}|^[^аеёиоуыэюяіїє]{4,}$|^[ьъы]|[аеиоуыэюяьъ][ьъы]|[^аеёиоуыэюяіїє]й"
)
_ALPHABETS = ("cp1252", "cp1250", "cp1254", "cp1253", "cp1251", "koi8_r", "cp866", "cp850")
# The two bytes of the characters in everyday use.
_EVERYDAY = {
    "gbk": rb"[\xa1\xa3\xa6\xb0-\xd7][\xa1-\xfe]",
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1-\xc6].",
}


def guess_code_page(raw: bytes) -> tuple[str, bool]:
    """Return the likeliest encoding of text that is not UTF-8, and whether it is in doubt."""
    lines = (line for line in raw.splitlines() if not line.isascii())
    sample = b"\n".join(dict.fromkeys(lines))[:20_000]
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[\x80-\u07ff]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        return "utf-8", False  # with a stray byte
    pages = (*_ALPHABETS, "mac_roman", *_EVERYDAY)
    texts = {page: sample.decode(page, errors="replace") for page in pages}
    # A degree sign says more than a few words do.
    marked = [page for page in pages if _UNIT.search(texts[page])]
    shares = {page: _share_of_words(texts[page], page) for page in marked or pages}
    best = max(shares, key=shares.__getitem__)
    if shares[best] < 0.75:
        return (marked[0] if marked else _detected(sample)), True
    if best == "gbk" and shares.get("cp949") == shares[best] and texts["cp949"] != texts[best]:
        # Korean always passes for Chinese, but Chinese for Korean only if it is short.
        many = len(set(re.findall("[가-힣]", texts["cp949"]))) > 11
        return ("cp949", False) if many else (best, True)
    if best in _ALPHABETS and _rivals(best, shares, texts):
        return best, True
    return best, False


def _rivals(best: str, shares: Mapping[str, float], texts: Mapping[str, str]) -> bool:
    """Say whether another reading is as good. Only Turkish is a rival to Western European."""
    others = ("cp1254",) if best == "cp1252" else shares
    return any(shares.get(page) == shares[best] and texts[page] != texts[best] for page in others)


def _share_of_words(text: str, page: str) -> float:
    """Return how much of what is not ASCII could be words or signs."""
    if page in _EVERYDAY:
        everyday = re.compile(_EVERYDAY[page], re.DOTALL)
        found = [
            bool(everyday.fullmatch(character.encode(page, errors="replace")))
            for character in set(re.findall(r"[^\0-\x7f]", text))
        ]
        found += [False] * len(set(re.findall(r"[A-Za-z]{2}[\u4e00-\ud7a3][a-z]", text)))
    else:
        found = [
            not _NOT_A_WORD.search(token) and all(map(_is_word, _PARTS.split(token)))
            for token in set(_TOKEN.findall(text))
            if not token.isascii()
        ]
    return sum(found) / max(len(found), 1)


def _is_word(word: str) -> bool:
    if word.isascii():
        return True
    small = word.replace("İ", "i").lower()
    if not word.isalpha() or not (word.isupper() or _has_usual_case(word)):
        return False
    foreign = [letter for letter in small if not letter.isascii()]
    if re.fullmatch("[а-яёіїєґў]+", small):
        return not _NOT_RUSSIAN.search(small)
    if re.fullmatch("[ά-ώ]+", small):  # one accent a word, and the final sigma in its place
        accents = unicodedata.normalize("NFD", small).count("\u0301")
        return not re.search("ς.|.σ$", small) and (accents == 1 or len(word) + 3 * accents < 4)
    if len(foreign) > 1 and len(foreign) > 0.7 * len(word):
        return False
    return any(set(foreign) <= set(letters) for letters in _LATIN)


def _has_usual_case(word: str) -> bool:
    """Allow a capital inside a word only after ASCII, as in McCarty."""
    return not any(
        second.isupper() and not (first + second).isascii() for first, second in pairwise(word)
    )


def _detected(sample: bytes) -> str:
    if not re.search(rb"[\x80-\xff]{4}|\x81", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    return "cp1252" if best is None or best.encoding.startswith("utf") else best.encoding
