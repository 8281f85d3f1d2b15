"""What the name of an event says: a seizure, one of its ends, something else, or nothing known."""

import re
from functools import lru_cache
from typing import Literal

from trieeg.cli.reading.tables import plain

Meaning = Literal[
    "seizure", "start", "end", "bare start", "bare end", "background", "other", "unknown"
]


def _words(words: str, unspaced: str = "") -> re.Pattern[str]:
    """Whole words, and those of a script without spaces wherever they stand."""
    whole = rf"\b({'|'.join(words.split())})\b".replace("_", " ")
    return re.compile("|".join((whole, *unspaced.split())))


_NAMES = (
    r"szs? (fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz seiz\w* siezures? ictal ictus convuls(ions?|ive) "
    r"absences? f?[bg]tcs? fias? tonic_clonic status_epilepticus \w*anf[aä]lle? cris(e|es|i|is) "
    r"aanval приступ"
)
_SEIZURE = _words(_NAMES, "発作 痙攣 けいれん 发作")
_NO_SEIZURE = _words(
    rf"(no|non|not|not_a|without|kein|pas_de)_?({'|'.join(_NAMES.split())})(?!_(seiz|status)) "
    r"(seizure|sz)_free absence_of bckg background",
    "非発作 発作(なし|無し|無)",
)
_ABOUT_ONE = _words(
    r"(pre|post|inter|peri|pseudo)_?(ictal|seiz\w*|sz) (after|before)_(the_|a_)?(seiz\w*|sz) "
    r"psychogenic pnes non_?epileptic button alarm detect(or|ion) medication rejected false",
    "発作(間欠|間歇|後|前)",
)
_START = _words(r"onset on start(s|ed)? begin(s|ning)? beginn d[eé]but inizio inicio", "開始 起始")
_END = _words(r"offset off end(s|ed)? stop(s|ped)? over termination ende fine?", "終了 終息 停止")
_CLINICAL_EDGE = re.compile(
    r"((eeg|clinical|electr(ograph|oclin)?ic(al)?|unequivocal) )+o(n|ff)set"
)
_UNSURE = _words(r"possibl[ey] probabl[ey] suspect(ed)? questionable maybe like", r"\? 疑")
_KNOWN = _words(
    r"eyes? blinks? artifacts? artefacts? bad boundary segment impd impedances? noise sleep stage "
    r"[aw]?wake n?rem arousal apnea rest(ing)? baseline photic hv hyperventilation stim(ulus)? "
    r"target standard response task trial movement muscle chew(ing)? eat(ing)? spikes? sharp "
    r"ieds? discharges? slow(ing)? hfo ripple calibration recording montage video marker comment "
    r"drug normal",
    "開眼 閉眼 睡眠 覚醒 体動 光刺激 過呼吸 アーチファクト 投薬",
)


@lru_cache(maxsize=1024)
def meaning(kind: str) -> Meaning:
    """A `bare start` or `bare end` does not say of what."""
    text = _spaced(kind)
    if _NO_SEIZURE.search(text):
        return "background"
    if _ABOUT_ONE.search(text):
        return "other"
    if _SEIZURE.search(text):
        return edge(kind) or "seizure"
    if text in ("onset", "offset"):
        return "bare start" if text == "onset" else "bare end"
    if _CLINICAL_EDGE.fullmatch(text):
        return "end" if "offset" in text else "start"
    return "other" if _KNOWN.search(text) else "unknown"


def edge(kind: str) -> Literal["start", "end"] | None:
    text = _spaced(kind)
    return "end" if _END.search(text) else "start" if _START.search(text) else None


def is_unsure(kind: str) -> bool:
    return bool(_UNSURE.search(_spaced(kind)))


def _spaced(kind: str) -> str:
    """`SeizureOnset#2` is `seizure onset`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(kind)).casefold().replace("?", " ? ")
    text = re.sub(r"\b(sz|seizure)(?=on|off|start|end|stop)", r"\1 ", text)
    return " ".join(re.sub(r"[^\w?]|[\d_]", " ", text).split())
