"""Options that several commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

if TYPE_CHECKING:
    from trieeg.stream import Source

SourceArgument = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A file, sim[:SCENARIO], lsl[:NAME], brainflow:BOARD or serial:PROTOCOL.",
    ),
]
JsonFlag = Annotated[bool, Option("--json", help="Write JSON on stdout, and nothing else there.")]
SensitivityFlag = Annotated[
    Literal["low", "normal", "high"] | None,
    Option(help="How readily alerts fire. Higher catches more, and is wrong more often."),
]


@dataclasses.dataclass(frozen=True)
class FileFlags:
    """How to read a recording."""

    channels: Annotated[
        str | None,
        Option(help="Such as P3,P4,O1+O2 (+ is a mean) or P3=5,P4=6,Oz=7 (inputs from 1)."),
    ] = None
    rate: Annotated[float | None, Option(help="Samples a second, if the source cannot say.")] = None
    unit: Annotated[
        str | None, Option(help="Unit of the source's numbers: V, mV, uV, or a step like 0.5uV.")
    ] = None
    labels: Annotated[
        str | None, Option(help="Names for the source's channels, in order, with commas between.")
    ] = None
    mains: Annotated[
        Literal["50", "60", "both", "off"] | None,
        Option(help="Mains frequency to filter out. Default: both."),
    ] = None
    board: Annotated[str | None, Option(help="The BrainFlow board that wrote the file.")] = None
    stream: Annotated[str | None, Option(help="Which stream of an XDF file to read.")] = None
    profile: Annotated[
        str | None, Option(metavar="NAME", help="Use the channels and options saved as NAME.")
    ] = None
    save_profile: Annotated[
        str | None, Option(metavar="NAME", help="Save these channels and options as NAME.")
    ] = None

    def open(self, source: str, *, extra: tuple[str, ...] = ()) -> "Source":
        """Open the source. A profile's `channels` and `mains` arrive in its `info.settings`.

        `extra` labels further channels that are wanted, whatever their rate or kind.
        """
        from trieeg.cli.reading.profiles import open_with_profile

        flags = {**vars(self), "extra": extra}
        return open_with_profile(source, flags, self.profile, self.save_profile)


@dataclasses.dataclass(frozen=True)
class SourceFlags(FileFlags):
    """How to read any source, a headset included."""

    port: Annotated[str | None, Option(help="Serial port, such as /dev/ttyUSB0 or COM3.")] = None
    baud: Annotated[int | None, Option(help="Serial speed, if not the protocol's own.")] = None
    params: Annotated[
        list[str] | None,
        Option("--param", metavar="NAME=VALUE", help="A BrainFlow parameter. May be repeated."),
    ] = None
    seed: Annotated[int, Option(min=0, help="Seed of the simulator.")] = 0


@dataclasses.dataclass(frozen=True)
class WindowFlags:
    """Which seconds of a recording are scored."""

    settle: Annotated[int, Option(min=0, max=10**7, help="Seconds to skip at the start.")] = 20
    seconds: Annotated[
        int, Option(help="Clean seconds to score: a multiple of 10, and 30 at least.")
    ] = 60
    no_reject: Annotated[
        bool, Option("--no-reject", help="Keep artefacts and skip the checks. Gives no verdict.")
    ] = False


@dataclasses.dataclass(frozen=True)
class RunFlags:
    """How fast, how long, and where the recording goes."""

    speed: Annotated[
        str | None,
        Option(metavar="N|max", help="Pace of a file or the simulator, in times real time."),
    ] = None
    duration: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop after this much signal.")
    ] = None
    record: Annotated[
        Path | None,
        Option(
            metavar="FILE.bdf", help="Record here. Devices record to the data folder by default."
        ),
    ] = None
    no_record: Annotated[bool, Option("--no-record", help="Do not record.")] = False
    name: Annotated[
        str | None, Option(help="The person's name, to store with the result. Default: none.")
    ] = None


def flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of options as one argument; Typer sees the fields."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = group = parameter.annotation
            flat += inspect.signature(group).parameters.values()  # type: ignore[arg-type]
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def gather(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
        command(**values)

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    gather.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gather
