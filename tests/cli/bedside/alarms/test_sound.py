"""Tones through real sound servers, and every way in which they can go unheard."""

import sys

import pytest

from support.command import wait_until
from support.speakers import room
from trieeg.cli.bedside.alarms import players
from trieeg.cli.bedside.alarms.sound import Speaker

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's sound servers")

# The pitch of each pulse, the length of each, and the time from the first's start to the last's.
TUNES = {
    "high": ([880] * 10, 0.105, 1.82),
    "medium": ([660] * 3, 0.225, 0.6),
    "low": ([523, 440], 0.2625, 0.35),
}
MUTE = {
    "pulseaudio": ("pactl", "set-sink-mute", "bedroom"),
    "pipewire": ("wpctl", "set-mute", "@DEFAULT_AUDIO_SINK@"),
}
VOLUME = {
    "pulseaudio": ("pactl", "set-sink-volume", "bedroom"),
    "pipewire": ("wpctl", "set-volume", "@DEFAULT_AUDIO_SINK@"),
}


@pytest.fixture
def here():
    with room() as here:
        yield here


@pytest.fixture
def enter(here, monkeypatch):
    def speaker():
        for name, value in here.env.items():
            monkeypatch.setenv(name, value)
        return Speaker()

    return speaker


def problem(speaker):
    speaker.check()
    return speaker.problem


@pytest.mark.parametrize("server", ["pipewire", "pulseaudio", "alsa"])
def test_each_tone_has_its_pitch_and_length(here, enter, server):
    getattr(here, server)()
    speaker = enter()

    def plays_true(tune):
        """A busy computer can drop some of a tone, or of its recording."""
        before = len(here.pulses())
        speaker.play(tune)
        speaker.close()
        assert speaker.problem is None
        if server != "alsa":
            played = here.heard().size
            wait_until(lambda: here.heard().size > played + 24_000)
        starts, lengths, pitches = zip(*here.pulses()[before:], strict=True)
        wanted, length, span = TUNES[tune]
        return (
            list(pitches) == pytest.approx(wanted, abs=2)
            and list(lengths) == pytest.approx([length] * len(wanted), abs=0.004)
            and starts[-1] - starts[0] == pytest.approx(span, abs=0.004)
        )

    for tune in TUNES:
        assert any(plays_true(tune) for _ in range(5)), here.pulses()


@pytest.mark.parametrize("server", MUTE)
def test_a_check_is_silent_and_finds_a_muted_or_dead_server(here, enter, server):
    process = getattr(here, server)()
    speaker = enter()
    assert problem(speaker) is None
    for command, off, on in ((MUTE[server], "1", "0"), (VOLUME[server], "0%", "10%")):
        here.run(*command, off)
        wait_until(lambda: "muted" in (problem(speaker) or ""))
        here.run(*command, on)
        wait_until(lambda: problem(speaker) is None)
    assert not here.pulses()
    process.kill()
    process.wait()
    assert "ended with status 1" in problem(speaker)


def test_the_sink_that_stands_in_for_missing_hardware_is_no_speaker(here, enter):
    here.pulseaudio()
    here.run("pactl", "load-module", "module-null-sink", "sink_name=auto_null", "norewinds=1")
    here.run("pactl", "set-default-sink", "auto_null")
    assert problem(enter()) == "the computer has no speaker"


def test_players_that_fail_or_hang_give_way_and_are_not_waited_for_again(here, enter, monkeypatch):
    monkeypatch.setattr(players, "_ANSWER_S", 1.5)
    here.stand_in("paplay", "echo >> tries; exit 1")
    here.stand_in("pw-play", "exec sleep 600")
    here.alsa()
    speaker = enter()
    for _ in range(2):
        speaker.play("low")
        speaker.close()
    assert (len(here.pulses()), speaker.problem) == (4, None)
    assert (here.folder / "tries").read_text() == "\n"
    here.stand_in("aplay", "exit 2")
    speaker.play("low")
    speaker.close()
    assert speaker.problem == "aplay ended with status 2, paplay ended with status 1, pw-play hung"


def test_a_card_that_plays_one_thing_at_a_time_loses_no_tone(here, enter):
    here.stand_in("aplay", "mkdir busy || exit 1; sleep 0.2; echo >> played; rmdir busy")
    speaker = enter()
    speaker.play("medium")
    speaker.play("high")
    assert problem(speaker) is None
    speaker.close()
    assert (here.folder / "played").read_text() in ("\n" * 2, "\n" * 3)  # with the check's silence


def test_having_no_player_is_a_problem(enter):
    assert "is installed" in problem(enter())
