"""The file that `calibrate` writes and `screen --calibration` reads."""

from pathlib import Path

from trieeg.cli.reading.versioned import check_not_newer, read_versioned, write_versioned
from trieeg.cli.writing.files import check_writable
from trieeg.dsp.screening.reference import Calibration
from trieeg.stream import InputError

_KIND = "calibration"


def read_calibration(path: Path) -> Calibration:
    check_not_newer(path, _KIND)
    try:
        if not path.exists():
            raise InputError(f"There is no file {path}.")
        return read_versioned(path, _KIND, Calibration)
    except InputError as error:
        raise InputError(
            f"{error} Make one with: trieeg calibrate COHORT.csv --output FILE.json"
        ) from None


def check_replaceable(path: Path, inputs: list[Path]) -> None:
    check_not_newer(path, _KIND)
    check_writable(path, f'{{\n  "format": "trieeg-{_KIND}"', inputs=inputs)


def write_calibration(path: Path, calibration: Calibration) -> None:
    write_versioned(path, _KIND, calibration)
