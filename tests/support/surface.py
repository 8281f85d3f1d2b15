"""What trieeg offers to programs, one promise a line.

To pin a release, keep what `PYTHONPATH=tests python -m support.surface` prints.
"""

import dataclasses
import inspect
import json
import re
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

from typer import Context
from typer.main import get_command
from typer.testing import CliRunner

from support.loopback import confine_lsl, tell_nobody
from support.recordings import write_edf
from support.signals import simulated
from trieeg.cli.main import build_app

RELEASED = Path(__file__).parents[1] / "released"
PUBLIC = {
    "trieeg.devices": "open_source SourceOptions",
    "trieeg.dsp": "Engine Features Alert Gap Engine.push Engine.finish Engine.run Engine.t "
    "Engine.samples Engine.lost_samples",
    "trieeg.stream": "Chunk Marker StreamInfo Source TrieegError InputError NoResultError",
    "trieeg.stream.recording": "Recorder RecorderStatus read_log EventLog Anchor",
}


def promises():
    """Each release's file holds what it added."""
    files = RELEASED.glob("*/surface.txt")
    return {line for file in files for line in file.read_text(encoding="utf-8").splitlines()}


def options():
    for name, command in get_command(build_app()).commands.items():
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        yield f"trieeg {name} needs {sum(p.required for p in command.params)}"
        yield from (f"trieeg {name} argument {n + 1}" for n in range(len(arguments)))
        for option in (p for p in command.params if p not in arguments):
            kind = "flag" if option.is_flag else "values" if option.multiple else "value"
            for spelling in option.opts:
                yield f"trieeg {name} {spelling} <{kind}>"
                for choice in _choices(option, command):
                    yield f"trieeg {name} {spelling} {choice}"


def _choices(option, command):
    usage, _ = option.get_help_record(Context(command))
    listed = re.search(r"[<[]([a-z\d|]+\|[a-z\d]+)[]>]", usage)
    return listed[1].split("|") if listed else ()


def names():
    for module, public in PUBLIC.items():
        for name in public.split():
            thing = import_module(module)
            for part in name.split("."):
                thing = getattr(thing, part)
            yield from _described(f"{module}.{name}", thing)
            if inspect.isclass(thing) and not issubclass(thing, Exception) and name != "Engine":
                fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
                for member in {*dir(thing), *(field.name for field in fields)}:
                    if not member.startswith("_"):
                        yield from _described(
                            f"{module}.{name}.{member}", getattr(thing, member, None)
                        )


def _described(name, thing):
    yield name
    made = inspect.isclass(thing) and not issubclass(thing, Exception)
    if inspect.isfunction(thing) or made:
        parameters = inspect.signature(thing).parameters.values()
        yield f"{name} needs {[p.name for p in parameters if p.default is p.empty]}"
        for n, parameter in enumerate(parameters):
            yield f"{name}({parameter.name}=)"
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                yield f"{name}({parameter.name} at {n})"


def fields():
    """Of the JSON of the commands, on the simulator's seizure and a small simulated cohort."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "nights", "r.bdf")
        path.parent.mkdir()
        path.with_name("r_events.tsv").write_text("onset\tduration\teventType\n60\t30\tsz\n")
        record = ("--record", path, "--speed", "max", "--duration", 120, "--wide-band")
        short = ("--settle", 4, "--seconds", 30)
        home = {"TRIEEG_HOME": str(Path(folder, "home"))}
        shutil.copytree(RELEASED / "0.1.0/home/history", Path(folder, "home", "history"))
        for command in (
            ("monitor", "sim:seizure", *record),
            ("screen", "sim", "--speed", "max", *short),
            ("review", path),
            ("review", path.parent),
            ("evaluate", path),
            ("study", path),
            ("calibrate", _cohort(Path(folder)), *short),
            ("history",),
            ("devices",),
        ):
            done = CliRunner().invoke(build_app(), [*map(str, command), "--json"], env=home)
            for found in map(json.loads, done.stdout.splitlines()):
                yield from _keys(f"json {command[0]} {found.get('type', '')}", found)


def _cohort(folder):
    groups = ["slowed", "healthy"] * 3
    for n, group in enumerate(groups):
        info, data = simulated(group, 37, seed=n)
        write_edf(folder / f"{n}.edf", data, info.rate, info.labels)
    rows = "".join(f"{n}.edf,{group}\n" for n, group in enumerate(groups))
    (folder / "cohort.csv").write_text(f"file,group\n{rows}")
    return folder / "cohort.csv"


def _keys(prefix, value):
    if isinstance(value, dict):
        for key, item in value.items():
            if re.search(r"P4|Oz|^(?!6hz)\d+hz$", key):  # one channel and one band stand for all
                continue
            yield f"{prefix}.{key}"
            if key not in ("alerts", "counts", "quality_s"):  # keyed by what was found
                yield from _keys(f"{prefix}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(f"{prefix}[]", item)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as _folder:
        confine_lsl(_folder)
        tell_nobody()
        print(*sorted({*options(), *names(), *fields()} - promises()), sep="\n")
