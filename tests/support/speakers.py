"""Real sound servers of the test's own, which play into nothing and keep what they played."""

import json
import os
import shutil
import subprocess
import tempfile
import textwrap
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest

from support.command import PATIENCE_S, wait_until

RATE = 48_000

_BUS = """<busconfig>
  <type>session</type>
  <listen>unix:path={socket}</listen>
  <policy context="default">
    <allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/>
  </policy>
</busconfig>
"""
_NULL_SINK = """context.objects = [{ factory = adapter, args = {
    factory.name = support.null-audio-sink, node.name = bedroom, media.class = Audio/Sink,
    audio.position = [ MONO ], monitor.channel-volumes = true } }]
"""
_ALSA = """pcm.!default {{ type plug; slave {{ rate {rate}; channels 1; format S16_LE
    pcm {{ type file; file "|cat >> {file}"; format raw; slave.pcm {{ type null }} }} }} }}
"""


class Room:
    """A folder with its own PATH and sockets, so that nothing reaches the computer's speakers.

    Attributes:
        env: The whole environment, for a program that is to play here.
    """

    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        self.tape = folder / "tape.raw"
        self.tape.touch()
        (folder / "bin").mkdir()
        places = ("HOME", "XDG_RUNTIME_DIR", "PIPEWIRE_RUNTIME_DIR", "XDG_CONFIG_HOME")
        self.env = {
            **os.environ,
            "WAKEPY_FAKE_SUCCESS": "0",
            **dict.fromkeys((*places, "XDG_STATE_HOME"), str(folder)),
            "PATH": str(folder / "bin"),
            "PULSE_SERVER": f"unix:{folder}/pulse.socket",
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/bus",
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/bus",
        }

    def install(self, *programs):
        for program in programs:
            if not (path := shutil.which(program)):
                pytest.skip(f"needs {program}")
            (self.folder / "bin" / program).symlink_to(path)

    def stand_in(self, program, script):
        path = self.folder / "bin" / f"{program}.new"
        path.write_text(f"#!/bin/sh\nPATH={os.defpath}\ncd {self.folder}\n{script}\n")
        path.chmod(0o755)
        path.replace(path.with_suffix(""))

    def prelude(self, code):
        """Python that the monitor runs before its own, to break or to stand in for something."""
        indented = textwrap.indent(textwrap.dedent(code), "    ")
        start = f"import os, sys\nHERE = {str(self.folder)!r}\nif 'monitor' in sys.orig_argv:\n"
        (self.folder / "sitecustomize.py").write_text(start + indented)
        paths = (str(self.folder), os.environ.get("PYTHONPATH"))
        self.env["PYTHONPATH"] = os.pathsep.join(filter(None, paths))

    def hook(self):
        """Options for an `--on-alert` command whose alerts `told` returns."""
        self.stand_in("hook", "cat >> alerts")
        (self.folder / "alerts").touch()
        return "--on-alert", self.folder / "bin" / "hook"

    def told(self, **fields):
        lines = (self.folder / "alerts").read_text().split("\n")[:-1]
        return [alert for alert in map(json.loads, lines) if fields.items() <= alert.items()]

    def run(self, *command):
        done = subprocess.run(command, env=self.env, capture_output=True, timeout=PATIENCE_S)
        return done.stdout.decode()

    def serve(self, *command, stdout=subprocess.DEVNULL):
        process = subprocess.Popen(command, env=self.env, stdout=stdout, stderr=subprocess.DEVNULL)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def bus(self):
        self.install("dbus-daemon")
        (self.folder / "bus.conf").write_text(_BUS.format(socket=self.folder / "bus"))
        self.serve("dbus-daemon", f"--config-file={self.folder}/bus.conf")
        wait_until((self.folder / "bus").exists)

    def pulseaudio(self):
        self.install("pulseaudio", "paplay", "parec", "pactl")
        server = self.serve(
            *("pulseaudio", "-n", "--exit-idle-time=-1", "--realtime=no", "--high-priority=no"),
            f"--load=module-native-protocol-unix socket={self.folder}/pulse.socket",
            f"--load=module-null-sink sink_name=bedroom rate={RATE} channels=1 norewinds=1",
        )
        wait_until(lambda: "bedroom" in self.run("pactl", "get-default-sink"))
        self._record("parec", "-d", "bedroom.monitor", "--latency-msec=200", "--format=s16le")
        return server

    def pipewire(self):
        self.install("pipewire", "wireplumber", "pw-play", "pw-record", "wpctl")
        self.bus()
        settings = self.folder / "pipewire" / "pipewire.conf.d"
        settings.mkdir(parents=True)
        (settings / "sink.conf").write_text(
            _NULL_SINK + "context.properties = { default.clock.min-quantum = 4096, "
            "default.clock.max-quantum = 8192, default.clock.quantum = 4096 }"
        )
        server = self.serve("pipewire")
        wait_until((self.folder / "pipewire-0").exists)
        self.serve("wireplumber")
        wait_until(lambda: "Volume" in self.run("wpctl", "get-volume", "@DEFAULT_AUDIO_SINK@"))
        self._record("pw-record", "-P", "{ stream.capture.sink = true }", "-")
        return server

    def alsa(self):
        self.install("aplay", "cat")
        (self.folder / "alsa.conf").write_text(_ALSA.format(rate=RATE, file=self.tape))
        self.env["ALSA_CONFIG_PATH"] = str(self.folder / "alsa.conf")

    def heard(self):
        data = self.tape.read_bytes()
        return np.frombuffer(data[: len(data) // 2 * 2], "<i2") / 32768

    def pulses(self):
        """The start, length and pitch of each pulse heard so far, in seconds and Hz."""
        sound = self.heard()
        loud = np.flatnonzero(np.abs(sound) > 0.02)
        found = []
        for run in np.split(loud, np.flatnonzero(np.diff(loud) > 0.01 * RATE) + 1):
            if run.size:
                pitch = np.abs(np.fft.rfft(sound[run[0] : run[-1] + 1], RATE)).argmax()
                found.append((run[0] / RATE, (run[-1] - run[0]) / RATE, pitch))
        return found

    def _record(self, program, *arguments):
        with self.tape.open("wb") as tape:
            self.serve(program, f"--rate={RATE}", "--channels=1", *arguments, stdout=tape)
        wait_until(lambda: self.tape.stat().st_size)


@contextmanager
def room():
    with ExitStack() as stack:  # not under tmp_path, which is too long for a socket's name
        yield Room(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="room-"))), stack)
