"""Text in files that do not say how it is encoded.

Detectors such as charset-normalizer need a few lines to go by, and an annotation is one word.
"""

import re
from contextlib import suppress

_WESTERN = re.compile(r"[\x00-\x7fÀ-ÿŠšŽžŒœ°µ±²³¼½¾§«»¿¡ªº·´£€©®™\xa0‘’“”„–—…•]*")
# What the first byte of a Japanese character looks like in the Western code page.
_MISPLACED = re.compile(r"[^\x00-\x7f\xa0]{4}|[‘’“”•–—][^\x00-\x7fÀ-ÿ]|(?<!\w)[’”•—][@-ÿ]")
_RUSSIAN_WORD = re.compile(r"[А-ЯЁ]?[а-яё]+")
_KANA = re.compile(r"[ぁ-ヶ]")
_COMMON_KANJI = re.compile(rb"(?:[\x00-\x7f]|[\xa1\xa3\xb0-\xcf][\xa1-\xfe])*+")  # in EUC-JP
_UNASSIGNED = re.compile(r"[\x80\ue000-\uf8ff]")


def decode_text(raw: bytes) -> str:
    return raw.decode(guess_encoding(raw), errors="replace")


def guess_encoding(raw: bytes) -> str:
    """UTF-8, or else the Western, Cyrillic or Japanese code page in which the bytes make words."""
    if raw.isascii() and b"\x1b$B" in raw:
        return "iso2022_jp"
    if raw.isascii() or _mostly_utf8(raw):
        return "utf-8"
    western = _decoded(raw, "cp1252")
    if western and _WESTERN.fullmatch(western) and not _MISPLACED.search(western):
        return "cp1252"
    words = re.findall(r"[^\x00-\x7f]+", _decoded(raw, "cp1251"))
    if 2 * sum(len(w) for w in words if len(w) > 3 and _RUSSIAN_WORD.fullmatch(w)) > len(
        "".join(words)
    ):
        return "cp1251"
    shift_jis, euc = _decoded(raw, "cp932"), _decoded(raw, "euc_jp")
    usual_euc = _KANA.search(euc) or (euc and _COMMON_KANJI.fullmatch(raw))
    if shift_jis and not _UNASSIGNED.search(shift_jis) and not usual_euc:
        return "cp932"
    return "euc_jp" if euc else "cp1252" if western else "latin-1"


def _mostly_utf8(raw: bytes) -> bool:
    """A field may be cut inside its last character, and a file may have a stray byte."""
    text = raw.decode(errors="replace")
    broken = text.count("\ufffd") - raw.count("\ufffd".encode())
    return len(text) - len(text.encode("ascii", "ignore")) >= 5 * broken


def _decoded(raw: bytes, encoding: str) -> str:
    with suppress(UnicodeDecodeError):
        return raw.decode(encoding)
    return ""
