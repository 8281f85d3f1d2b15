"""What a source cannot say about itself, or says wrongly."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SourceOptions:
    """Each field is the command-line option of the same name; None leaves it to the source.

    Attributes:
        rate: Samples a second.
        unit: What one step of the source's numbers is: `V`, `mV`, `uV`, `nV`, or `0.5uV`.
        labels: Names for the source's channels, in order.
        port, baud: The serial port and its speed.
        board: The BrainFlow board that wrote a file, or that a playback imitates.
        params: BrainFlow input parameters, as `NAME=VALUE`.
        stream: Which stream of an XDF file to read.
        seed: For the simulator.
        channels: Those to be analysed. A file of several rates is read at theirs.
        extra: Labels of further channels to read, whatever their rate or kind.
    """

    rate: float | None = None
    unit: str | None = None
    labels: tuple[str, ...] | None = None
    port: str | None = None
    baud: int | None = None
    board: str | None = None
    params: tuple[str, ...] = ()
    stream: str | None = None
    seed: int = 0
    channels: str | None = None
    extra: tuple[str, ...] = ()
