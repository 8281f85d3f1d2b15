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
    r"sz[rs]? (fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz seiz\w* siezures? ictal ictus absences? "
    r"convuls(ions?|ive|i[oó]n(es)?|ão) (f?b|s?g)tcs? fias? tonic_clonic status_epilepticus "
    r"\w*anf[aä]lle? cris(e|es|i|is) aanval приступ\w*"
)
_NAME = f"({'|'.join(_NAMES.split())})"
_SEIZURE = _words(_NAMES, "[発发發]作 痙攣 けいれん 발작")
# These two are struck out of a name, which may speak of a seizure besides.
_NO_SEIZURE = _words(
    rf"(no|not|without|kein|pas_de)(_(an?|any|eeg|\w+(al|ic|ite|ous)))*_?{_NAME}(_{_NAME})* "
    rf"non_?{_NAME} (seizure|sz)_free bckg ^background(_eeg|_activity)?$",
    "非発作 発作(なし|無し|無)",
)
_ABOUT_ONE = _words(
    rf"((pre|post|inter|peri|pseudo)_?|(after|before)_(the_|a_)?){_NAME} absence_of "
    rf"{_NAME}_(button|alarm|detect(or|ion)|medication|precautions?|onset_zone) "
    rf"(alarm|detect(or|ion))_{_NAME}",
    "[発发]作(間欠|間歇|间|後|后|前|波) 非けいれん",
)
_DENIED = _words(
    r"psychogenic pnes non_?epileptic rejected false_(alarm|positive|detection|seiz\w*)"
)
_SUSPECT = _words(
    r"epilep(?!tiform)\w* fits? attacks? spells? episodes? spasms? a?tonic (myo)?clonic aura "
    r"subclinical focal [cs]ps fas w?ias ncse [en]sz",
    "てんかん",
)
# In `seizure on the left` and `onset over F7`, the short words are no edges.
_START = _words(
    r"onset on$ start(s|ed)? beg[ia]n(s|ning)? beginn d[eé]but in[ií][zc]io начало",
    "[開开]始 起始 始ま",
)
_END = _words(
    r"offset off$ over$ end(s|ed)? stop(s|ped)? terminat\w+ finish\w* cease[sd] cessation "
    r"resolve[sd] done$ e(i?)nde ^fine? fine?$ конец",
    "終了 終息 終わ 停止 结束",
)
_OF_ONE = r"((eeg|clinical|electr(ograph|oclin)?ic(al)?|unequivocal) )"
_CLINICAL_EDGE = re.compile(rf"{_OF_ONE}+o(n|ff)set|ueo|eec")
_BARE_END = re.compile(rf"offset|{_OF_ONE}*end")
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
    if _DENIED.search(text):
        return "other"
    if _SEIZURE.search(_ABOUT_ONE.sub(" ", _NO_SEIZURE.sub(" ", text))):
        return edge(kind) or "seizure"
    if _NO_SEIZURE.search(text):
        return "background"
    if _CLINICAL_EDGE.fullmatch(text):
        return "end" if "offset" in text else "start"
    if text == "onset" or _BARE_END.fullmatch(text):
        return "bare start" if text == "onset" else "bare end"
    return "other" if _ABOUT_ONE.search(text) or _KNOWN.search(text) else "unknown"


@lru_cache(maxsize=1024)
def edge(kind: str) -> Literal["start", "end"] | None:
    start, end = (bool(words.search(_spaced(kind))) for words in (_START, _END))
    return None if start == end else "start" if start else "end"


def is_suspect(kind: str) -> bool:
    """Whether it is not known as a seizure, but is what people often call one."""
    return meaning(kind) == "unknown" and bool(_SUSPECT.search(_spaced(kind)))


def speaks_of_seizures(text: str) -> bool:
    return bool(_SEIZURE.search(_spaced(text)))


def is_unsure(kind: str) -> bool:
    return bool(_UNSURE.search(_spaced(kind)))


def _spaced(kind: str) -> str:
    """`SeizureOnset#2` is `seizure onset`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(kind)).casefold().replace("?", " ? ")
    text = re.sub(r"(\bsz|\bictal|seizure|anfall)s?(?=on|off|start|end|stop|beg)", r"\1 ", text)
    return " ".join(re.sub(r"[^\w?]|[\d_]", " ", text).split())
