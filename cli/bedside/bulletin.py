"""A monitor's whole state as other rooms get it, so that one message makes up for any missed."""

import dataclasses
import json
import math
from dataclasses import dataclass
from typing import Any, Self

from trieeg.cli.bedside.alarms.board import RANK, Alarm
from trieeg.cli.writing.event_words import detail, seen_to_end
from trieeg.dsp.results import Priority

VERSION = 1
_MOST_ALARMS = 32
_LONGEST_TEXT = 300


@dataclass(frozen=True, kw_only=True)
class Notice:
    """An alarm on show.

    Attributes:
        id: What an acknowledgement must name. It is new each time that the alarm asks anew.
        seconds: How long it has lasted, or lasted in all if it is `over`.
        cut_off: It is `over` only in that it can no longer be followed.
        sounding: Whether it wants a sound now, whatever the bedside's own sound is set to.
    """

    id: str
    kind: str
    priority: Priority
    category: str = "technical"
    message: str = ""
    seconds: float = 0.0
    over: bool = False
    cut_off: bool = False
    acknowledged: bool = False
    sounding: bool = True

    @classmethod
    def of(cls, alarm: Alarm, t: float) -> Self:
        alert, ended = alarm.alert, alarm.ended
        running = (ended.t if ended else t) - alert.details.get("onset", alert.t)
        return cls(
            id=alarm.id,
            kind=alert.kind,
            priority=alert.priority,
            category=alert.category,
            message=detail(alert.kind, (ended or alert).message)[:_LONGEST_TEXT],
            seconds=round(
                max(0.0, ended.details.get("duration", running) if ended else running), 1
            ),
            over=ended is not None,
            cut_off=ended is not None and not seen_to_end(ended.details),
            acknowledged=alarm.acknowledged_at is not None,
            sounding=alarm.sounding,
        )

    @property
    def urgency(self) -> tuple[bool, int, bool, bool]:
        """What nobody has answered comes first, and the person before the equipment."""
        return self.sounding, RANK[self.priority], not self.over, self.category == "physiological"


@dataclass(frozen=True, kw_only=True)
class Bulletin:
    """The JSON of `trieeg/NAME/status`, and the heart of what the carer's page is sent.

    Attributes:
        run: Differs each time that a monitor starts.
        number: Rises with each bulletin of a run. A last will has 0.
        reason, message: Of the monitor's status. A last will's reason is `lost`.
    """

    version: int = VERSION
    online: bool
    run: str = ""
    number: int = 0
    t: float = 0.0
    watching: bool = False
    reason: str = ""
    message: str = ""
    simulated: bool = False
    replay: bool = False
    alarms: tuple[Notice, ...] = ()

    def to_json(self) -> str:
        return json.dumps(dataclasses.asdict(self))

    @classmethod
    def parse(cls, payload: bytes) -> Self:
        """Raises `ValueError` for anything else than a bulletin. Unknown fields are passed over."""
        try:
            fields = json.loads(payload)
            alarms = tuple(Notice(**_checked(Notice, one)) for one in fields.get("alarms", []))
            bulletin = cls(**_checked(cls, fields), alarms=alarms)
        except (TypeError, AttributeError, RecursionError, OverflowError) as error:
            raise ValueError("not a bulletin") from error
        if bulletin.version != VERSION or len(alarms) > _MOST_ALARMS:
            raise ValueError("not a bulletin of this version")
        return bulletin


def _checked(shape: Any, given: dict[str, Any]) -> dict[str, Any]:
    kept = {}
    for field in dataclasses.fields(shape):
        if field.name in given and field.name != "alarms":
            value = given[field.name]
            if field.type is Priority:
                fits = value in RANK
            elif field.type is float:
                fits = math.isfinite(value)
            else:
                fits = type(value) is field.type
            if not fits:
                raise TypeError(field.name)
            kept[field.name] = value[:_LONGEST_TEXT] if isinstance(value, str) else value
    return kept
