"""What trieeg offers to programs, one promise a line. Run it to pin a release."""

import dataclasses
import inspect
import json
import re
import tempfile
from importlib import import_module
from pathlib import Path

from typer import Context
from typer.main import get_command
from typer.testing import CliRunner

from trieeg.cli.main import build_app

PUBLIC = {
    "trieeg.devices": "open_source SourceOptions",
    "trieeg.dsp": "Engine Features Alert Gap Engine.push Engine.finish Engine.run Engine.t "
    "Engine.samples Engine.lost_samples",
    "trieeg.stream": "Chunk Marker StreamInfo Source TrieegError InputError NoResultError",
    "trieeg.stream.recording": "Recorder RecorderStatus read_log EventLog Anchor",
}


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
    """Of the JSON of each command that reads a recording, on the simulator's seizure."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "r.bdf")
        Path(folder, "r_events.tsv").write_text("onset\tduration\teventType\n60\t30\tsz\n")
        record = ("--record", path, "--speed", "max", "--duration", 120, "--wide-band")
        for command in (
            ("monitor", "sim:seizure", *record),
            ("screen", "sim", "--speed", "max", "--settle", 4, "--seconds", 30),
            ("review", path),
            ("evaluate", path),
            ("study", path),
        ):
            done = CliRunner().invoke(build_app(), [*map(str, command), "--json"])
            for found in map(json.loads, done.stdout.splitlines()):
                yield from _keys(f"json {command[0]} {found.get('type', '')}", found)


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
    print(*sorted({*options(), *names(), *fields()}), sep="\n")
