"""What a recording says about its stream, where the header's ASCII fields cannot say it exactly.

It is the first annotation of the first record, so a recording needs nothing beside it.
"""

import json
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from trieeg.stream.errors import InputError
from trieeg.stream.recording.annotations import parse_annotations
from trieeg.stream.recording.header import Header, read_header
from trieeg.stream.recording.notes import OWN, compact_json
from trieeg.stream.types import StreamInfo

VERSION = 2
SIGNATURE = f"trieeg format={VERSION}"  # the equipment subfield of the header, and one more

_SIGNATURE = re.compile(r"Startdate \S+ \S+ \S+ trieeg format=(\d+)")
_PREFIX = OWN + "stream "
_LONGEST_LABEL = 200


@dataclass(frozen=True)
class Description:
    """`identity` is random, and ties a recording to its log."""

    identity: str
    info: StreamInfo

    @property
    def text(self) -> str:
        """Without the source's name, which may be a person's."""
        info = self.info
        fields = {
            "id": self.identity,
            "rate": info.rate,
            "labels": [label[:_LONGEST_LABEL] for label in info.labels],
            "rails": _shortened(info.rails),
            "auxiliary": sorted(map(int, info.auxiliary)),
            "types": info.types,
            "simulated": info.simulated,
            "start": info.start_time and info.start_time.isoformat(),
            "highpass_hz": info.highpass_hz,
            "lowpass_hz": info.lowpass_hz,
            "filters": _shortened(info.filters),
            "settings": dict(info.settings),
        }
        return _PREFIX + compact_json({key: value for key, value in fields.items() if value})


def read_description(path: Path) -> Description | None:
    """None if trieeg did not write the file, or another program has since reshaped it.

    Raises:
        InputError: A newer trieeg wrote it.
    """
    try:
        with path.open("rb") as file:
            header = read_header(file)
            if (version := format_version(header)) is None:
                return None
            refuse_newer(path, version, VERSION)
            span = header.span(len(header.signals) - 1)
            file.seek(header.size + span.start)
            _, notes = parse_annotations(file.read(span.stop - span.start))
        fields = json.loads(notes[0].text.removeprefix(_PREFIX))
        info = _info(path.name, fields)
        rates = [signal.samples / header.record_s for signal in header.signals[:-1]]
        same = len(rates) == len(info.labels) and all(abs(r / info.rate - 1) < 1e-3 for r in rates)
        return Description(str(fields["id"]), info) if same else None
    except (ValueError, LookupError, TypeError, ZeroDivisionError):
        return None


def format_version(header: Header) -> int | None:
    """None if trieeg did not write the file."""
    signature = _SIGNATURE.match(header.recording)
    return int(signature[1]) if signature else None


def refuse_newer(path: Path, version: int, known: int) -> None:
    if version > known:
        raise InputError(
            f"{path} is in format {version}, from a newer trieeg, and this one reads up to format "
            f"{known}. Upgrade trieeg to read it."
        )


def _shortened(each: tuple[Any, ...]) -> tuple[Any, ...]:
    """One entry serves for all channels where they agree."""
    return each[:1] if len(set(each)) == 1 else each


def _info(name: str, fields: dict[str, Any]) -> StreamInfo:
    labels = tuple(map(str, fields["labels"]))
    rails = tuple(pair and (float(pair[0]), float(pair[1])) for pair in fields.get("rails", ()))
    filters = tuple((high, low) for high, low in fields.get("filters", ()))
    return StreamInfo(
        name=name,
        rate=float(fields["rate"]),
        labels=labels,
        rails=rails * len(labels) if len(rails) == 1 else rails,
        auxiliary=frozenset(fields.get("auxiliary", ())),
        types=tuple(fields.get("types", ())),
        simulated=bool(fields.get("simulated")),
        start_time=datetime.fromisoformat(fields["start"]) if "start" in fields else None,
        highpass_hz=fields.get("highpass_hz"),
        lowpass_hz=fields.get("lowpass_hz"),
        filters=filters * len(labels) if len(filters) == 1 else filters,
        settings=dict(fields.get("settings", {})),
    )
