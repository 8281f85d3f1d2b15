"""The dashboard's full-width lines: header, alarms, status and keys."""

from rich.filesize import decimal

from trieeg.cli.bedside.alarms.board import Alarm
from trieeg.cli.commands.monitor.dashboard.drawing import (
    BAD,
    BLUE,
    CAUTION,
    GOOD,
    MUTED,
    TEXT,
    Line,
    spread,
)
from trieeg.cli.commands.monitor.dashboard.view import View
from trieeg.cli.writing.event_words import ALARM_STYLES, MARKS, detail, title, wide_band_line
from trieeg.cli.writing.text import clock, printable

_KEYS = (
    ("a", "acknowledge"),
    ("p", "pause audio"),
    ("t", "test"),
    ("m", "mark"),
    ("e", "events"),
    ("w", "web"),
    ("?", "help"),
    ("q", "quit"),
)
_QUESTION = " Stop monitoring? Nobody will be watched. y stops it, any other key goes on"


def header(view: View, width: int, _: int) -> list[Line]:
    left: Line = [(" trieeg ", f"bold {BLUE}")]
    if view.info.simulated:
        left += [(" SIMULATED ", "bold #1b1b1b on #d2a8ff"), (" ", "")]
    left.append((f"{printable(view.info.name)} · {view.info.rate:g} Hz", TEXT))
    running = view.state in ("LIVE", "REPLAY")
    pace = "" if view.speed == 1 or not running else f" ×{view.speed:g}" if view.speed else " max"
    pulse = "●○"[int(view.t) % 2] if running else "■"
    colour = GOOD if running else BAD if view.faulty else CAUTION
    right = [
        (f"loss {view.lost_share:.1%}  ", CAUTION if view.lost_share >= 0.01 else MUTED),
        (f"lag {view.lag_s:.1f} s  ", CAUTION if view.lag_s >= 2 else MUTED),
        (f"{pulse} {view.state}{pace} ", f"bold {colour}"),
        (f"{clock(view.t)} ", f"bold {TEXT}"),
    ]
    return [spread(left, right, width)]


def alarms(view: View, width: int, _: int) -> list[Line]:
    """The person's alarms and the equipment's on lines of their own, the most urgent on top.

    The status stands on the person's line, or below if an alarm has taken that.
    """
    kinds = {"physiological": "PERSON", "technical": "DEVICE"}
    order = dict.fromkeys([*(a.alert.category for a in view.alarms if not a.settled), *kinds])
    mark, colour = ("✓", GOOD) if view.status.watching else ("✗", CAUTION)
    lines, below = [], []
    for category in order:
        label = f" {kinds[category]} "
        if own := [alarm for alarm in view.alarms if alarm.alert.category == category]:
            lines.append(_alarm(label, own, view.t, width))
            if category == "physiological":
                below.append((" STATUS ", (f"{mark} {view.status.message}", colour)))
        elif category == "physiological":
            lines.append(spread([(label, MUTED), (f"{mark} {_calm(view)}", colour)], [], width))
        else:
            lines.append(spread([(label, MUTED), _equipment(view)], [], width))
    lines += [spread([(label, MUTED), words], [], width) for label, words in below]
    if view.missed:
        missed = "; ".join(each.message for each in view.missed)
        lines.append(spread([(" MISSED ", MUTED), (missed, CAUTION)], [("press a ", MUTED)], width))
    return lines


def status(view: View, width: int, _: int) -> list[Line]:
    if (recording := view.recording) is None:
        left = [(" Not recording", CAUTION if view.info.kind == "device" else MUTED)]
    else:
        state = ("✗ REC FAILED", BAD) if recording.error else ("● REC", GOOD)
        left = [
            (
                f" {'■ SAVED' if view.state == 'ENDED' and not recording.error else state[0]} ",
                state[1],
            ),
            ("CLIPPED " if recording.clipped_samples else "", CAUTION),
            (f"{decimal(recording.size_bytes)}, {decimal(recording.free_bytes)} free ", MUTED),
            (printable(recording.path if width >= 140 else recording.path.name), TEXT),
        ]
    if view.sound_failed:
        sound = (" NO SOUND ", ALARM_STYLES["high"])
    elif view.pause_left_s:
        sound = (f" AUDIO PAUSED {clock(view.pause_left_s + 0.999)} ", ALARM_STYLES["medium"])
    else:
        sound = ("SOUND OFF ", f"bold {CAUTION}") if view.sound == "off" else ("sound on ", MUTED)
    roomy = width >= 110 or view.recording is None
    sensitivity = f"sensitivity {view.settings.sensitivity} · " if roomy else ""
    return [spread(left, [(sensitivity, MUTED), sound], width)]


def wide_band(view: View, width: int, _: int) -> list[Line]:
    text = wide_band_line(view.wide_band) if view.wide_band else "–"
    return [spread([(" WIDE BAND ", MUTED), (text, TEXT)], [], width)]


def keys(view: View, width: int, _: int) -> list[Line]:
    if view.asking:
        style = ALARM_STYLES["medium"]
        return [spread([(_QUESTION, style)], [], width, style)]
    offered = [(key, action) for key, action in _KEYS if key != "w" or view.page_url]
    pairs = [((f" {key}", f"bold {BLUE}"), (f" {action} ", MUTED)) for key, action in offered]
    return [[part for pair in pairs for part in pair]]


def _alarm(label: str, own: list[Alarm], t: float, width: int) -> Line:
    top, alert = own[0], own[0].alert
    style = ALARM_STYLES[alert.priority]
    onset = alert.details.get("onset", alert.t)
    message, note = alert.message, clock(max(0, t - onset))
    if top.ended:
        lasted = clock(top.ended.details["duration"])
        if top.settled:
            outcome = f"Nothing was watched for {lasted}"
        elif top.ended.details["ended_by"] == "signal":
            outcome = f"Over after {lasted}"
        else:
            outcome = top.ended.message
        message, note = f"at {clock(onset)}. {outcome}", "press a"
    elif top.acknowledged_at is not None:
        note += " ✓ seen"
    others = f"+{len(own) - 1} " if len(own) > 1 else ""
    text = f"{MARKS[alert.priority]} {title(alert.kind).upper()}  {detail(alert.kind, message)}"
    return spread([(label, style), (text, style)], [(f"{others}{note} ", style)], width, style)


def _calm(view: View) -> str:
    if not view.status.watching:
        return view.status.message
    watch = view.picture.watch if view.picture else None
    learning = watch and watch.wcc_threshold is None and "theta_wcc" not in view.unavailable
    note = " (still learning the WCC baseline)" if learning else ""
    return f"No alarm. {view.status.message}{note}"


def _equipment(view: View) -> tuple[str, str]:
    if view.warnings:
        more = f"{len(view.warnings)} notes, press e: " if len(view.warnings) > 1 else ""
        return f"i {more}{printable(view.warnings[-1])}", CAUTION
    if view.check:
        return f"✓ Checked: {view.check}", GOOD
    return ("✓ No alarm", GOOD) if view.picture else ("–", MUTED)
