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
from trieeg.cli.writing.event_words import MARKS, detail, title, wide_band_line
from trieeg.cli.writing.text import clock, printable

_ALARM_STYLES = {
    "high": "bold #ffffff on #c62828",
    "medium": "bold #1b1b1b on #ffc933",
    "low": "bold #06232b on #67d5ee",
}
_KEYS = (
    ("a", "acknowledge"),
    ("p", "pause audio"),
    ("t", "test"),
    ("m", "mark"),
    ("e", "events"),
    ("?", "help"),
    ("q", "quit"),
)


def header(view: View, width: int, _: int) -> list[Line]:
    left: Line = [(" trieeg ", f"bold {BLUE}")]
    if view.info.simulated:
        left += [(" SIMULATED ", "bold #1b1b1b on #d2a8ff"), (" ", "")]
    left.append((f"{printable(view.info.name)} · {view.info.rate:g} Hz", TEXT))
    running = view.state in ("LIVE", "REPLAY")
    pace = "" if view.speed == 1 or not running else f" ×{view.speed:g}" if view.speed else " max"
    pulse = "●○"[int(view.t) % 2] if running else "■"
    colour = GOOD if running else BAD if view.state in ("NO DATA", "FAILED", "BEHIND") else CAUTION
    right = [
        (f"loss {view.lost_share:.1%}  ", CAUTION if view.lost_share >= 0.01 else MUTED),
        (f"lag {view.lag_s:.1f} s  ", CAUTION if view.lag_s >= 2 else MUTED),
        (f"{pulse} {view.state}{pace} ", f"bold {colour}"),
        (f"{clock(view.t)} ", f"bold {TEXT}"),
    ]
    return [spread(left, right, width)]


def alarms(view: View, width: int, height: int) -> list[Line]:
    """The person's alarms and the equipment's on lines of their own, the most urgent on top."""
    kinds = {"physiological": "PERSON", "technical": "DEVICE"}
    order = dict.fromkeys([*(alarm.alert.category for alarm in view.alarms), *kinds])
    lines = []
    for category in order:
        label = f" {kinds[category]} "
        if own := [alarm for alarm in view.alarms if alarm.alert.category == category]:
            lines.append(_alarm(label, own, view.t, width))
        else:
            calm = _watching(view) if category == "physiological" else _equipment(view)
            lines.append(spread([(label, MUTED), calm], [], width))
    return lines[:height]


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
    if view.pause_left_s:
        sound = (f" AUDIO PAUSED {clock(view.pause_left_s + 0.999)} ", _ALARM_STYLES["medium"])
    else:
        sound = ("SOUND OFF ", f"bold {CAUTION}") if view.sound == "off" else ("sound on ", MUTED)
    roomy = width >= 110 or view.recording is None
    sensitivity = f"sensitivity {view.settings.sensitivity} · " if roomy else ""
    return [spread(left, [(sensitivity, MUTED), sound], width)]


def wide_band(view: View, width: int, _: int) -> list[Line]:
    text = wide_band_line(view.wide_band) if view.wide_band else "–"
    return [spread([(" WIDE BAND ", MUTED), (text, TEXT)], [], width)]


def keys(_view: View, _width: int, _height: int) -> list[Line]:
    pairs = [((f" {key}", f"bold {BLUE}"), (f" {action} ", MUTED)) for key, action in _KEYS]
    return [[part for pair in pairs for part in pair]]


def _alarm(label: str, own: list[Alarm], t: float, width: int) -> Line:
    top, alert = own[0], own[0].alert
    style = _ALARM_STYLES[alert.priority]
    onset = alert.details.get("onset", alert.t)
    message, note = alert.message, clock(max(0, t - onset))
    if top.ended:
        seen_to_end = top.ended.details["ended_by"] == "signal"
        outcome = (
            f"Over after {clock(top.ended.details['duration'])}"
            if seen_to_end
            else top.ended.message
        )
        message, note = f"at {clock(onset)}. {outcome}", "press a"
    elif top.acknowledged_at is not None:
        note += " ✓ seen"
    others = f"+{len(own) - 1} " if len(own) > 1 else ""
    text = f"{MARKS[alert.priority]} {title(alert.kind).upper()}  {detail(alert.kind, message)}"
    return spread([(label, style), (text, style)], [(f"{others}{note} ", style)], width, style)


def _watching(view: View) -> tuple[str, str]:
    if view.state == "ENDED":
        return "■ The signal has ended. Nothing is being watched", CAUTION
    if view.picture is None:
        return "✗ Not watching", CAUTION
    watch = view.picture.watch
    if watch.learnt < 1:
        return f"… Learning this person's baseline ({watch.learnt:.0%})", CAUTION
    if not watch.watched:
        return "✗ No channel can be watched just now", CAUTION
    learning = watch.wcc_threshold is None and "theta_wcc" not in view.unavailable
    note = " (still learning the WCC baseline)" if learning else ""
    return f"✓ No alarm. Watching {printable(', '.join(watch.watched))}{note}", GOOD


def _equipment(view: View) -> tuple[str, str]:
    if view.warnings:
        more = f"{len(view.warnings)} notes, press e: " if len(view.warnings) > 1 else ""
        return f"i {more}{printable(view.warnings[-1])}", CAUTION
    return ("✓ No alarm", GOOD) if view.picture else ("–", MUTED)
