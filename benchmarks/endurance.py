"""Days of a troubled link through the live path: timeline, acquisition, engine, alarms, disk."""

import argparse
import sys
import tempfile
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from targets import Targets
from threadpoolctl import threadpool_limits

from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.listeners.relay import Relay
from trieeg.cli.bedside.session import Session, SessionOptions
from trieeg.cli.commands.monitor.summary import summarise
from trieeg.cli.reading.flags import RunFlags
from trieeg.cli.reading.run_plan import plan_run
from trieeg.cli.writing.events import as_event
from trieeg.devices import open_source, timeline
from trieeg.dsp import Engine, Features
from trieeg.dsp.settings import resolve_settings
from trieeg.stream import Source

RATE = 250
HOUR = 3600
LEAD_IN_S = 600  # for the fresh engine's filters and its rolling FD to fill
COMPARED = ("mean_frequency_hz", "spread_uv3", "gap_sd", "theta_wcc", "gamma_mse", "fd")


class TroubledLink(Source):
    """`sim:night`, which has dropouts and railed leads, sent in bursts by a drifting clock.

    It adds lost packets, NaN in one channel or all, and steps of the stamps' clock. It counts as
    a device, so it holds back by itself when the analysis is behind.
    """

    def __init__(self, seconds: int) -> None:
        self._night = open_source("sim:night")
        self.info = replace(self._night.info, kind="device")
        self.feed = None
        self.sent = 0
        self.troubles = Counter()
        self._seconds = seconds
        self._chunks = self._run()

    def read(self):
        while self.feed.backlog_s > 3:
            time.sleep(0.001)
        return next(self._chunks, None)

    def close(self) -> None:
        self._night.close()

    def _run(self):
        random, epoch = np.random.default_rng(0), 1.7e9
        placer = timeline.Timeline(RATE, timeline.Counter(256))
        for _ in range(self._seconds):
            second = self._night.read()
            data, numbers = second.data, np.arange(second.start, second.stop)
            trouble = random.choice(5, p=(0.994, 0.002, 0.002, 0.001, 0.001)) if len(numbers) else 0
            self.troubles[("none", "lost packets", "NaN", "NaN in all", "clock step")[trouble]] += 1
            kept = np.ones(len(numbers), bool)
            if trouble == 1:
                kept[20 : 20 + random.integers(1, 100)] = False
            elif trouble in (2, 3):
                data[slice(0, 1 if trouble == 2 else 3), 20 : 20 + random.integers(1, 200)] = np.nan
            elif trouble == 4:
                epoch += random.choice((-3600, -2.5, 7.3, 3600))
            for burst in np.array_split(np.flatnonzero(kept), 2) if kept.any() else ():
                taken = numbers[burst] / RATE * (1 + 5e-5)
                self.sent += int(np.isfinite(data[:, burst]).any(axis=0).sum())
                counters = numbers[burst] % 256.0
                yield from placer.push(
                    data[:, burst], counters=counters, stamps=epoch + taken, arrival=taken[-1]
                )
        yield from placer.flush()


def values(event) -> list[float]:
    row = [event[name] for name in COMPARED if name != "gamma_mse"]
    return [np.nan if value is None else value for value in (*row, *event["gamma_mse"].values())]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=72, help="3 at least")
    seconds = parser.parse_args().hours * HOUR
    link, targets, memory = TroubledLink(seconds), Targets(), {}
    live = np.full((2 * HOUR, 8), np.nan)

    def note(event) -> None:
        if event["type"] == "features":
            if event["t"] % HOUR == 0:
                memory[event["t"] // HOUR] = psutil.Process().memory_info().rss / 1e6
            if event["t"] > seconds - HOUR:
                live[round(2 * (event["t"] - seconds)) - 1] = values(event)

    with tempfile.TemporaryDirectory() as folder:
        path, began = Path(folder, "days.bdf"), time.monotonic()
        settings = resolve_settings(link.info, None, None, None)
        plan = plan_run(RunFlags(record=path), link.info, settings, paced=False)
        link.feed = Feed(link, plan)
        session = Session(link.feed, settings, Relay(), SessionOptions(pictures=True))
        session.desk.subscribe(note)
        with session:
            session.finished.wait()
        if session.error:
            raise session.error
        summary = summarise(session)
        print(
            f"{summary['t'] / HOUR:.0f} h in {time.monotonic() - began:.0f} s.", dict(link.troubles)
        )
        print(f"{path.stat().st_size / 1e6:.0f} MB recorded.", summary["alerts"])
        with open_source(path) as recording:
            recorded, last_hour = 0, []
            for chunk in recording:
                recorded += int(np.isfinite(chunk.data).any(axis=0).sum())
                if chunk.start >= (seconds - HOUR - LEAD_IN_S) * RATE:
                    last_hour.append(chunk)

    first, most = memory[min(memory)], max(memory.values())
    figure = f"{first:.0f} MB after an hour, {most:.0f} MB at most"
    targets.check("memory", figure, "within 5%", most < 1.05 * first)
    figure = f"{recorded:,} recorded + {summary['lost_samples']:,} lost"
    whole = recorded == link.sent == summary["samples"] == seconds * RATE - summary["lost_samples"]
    targets.check("samples", figure, f"{seconds * RATE:,}", whole)

    fresh = np.full_like(live, np.nan)
    for result in Engine(link.info).run(last_hour):
        if isinstance(result, Features) and result.t > seconds - HOUR:
            fresh[round(2 * (result.t - seconds)) - 1] = values(as_event(result))
    same_holes = np.array_equal(np.isnan(live), np.isnan(fresh))
    worst = np.nanmax(np.abs(live / fresh - 1))
    figure = f"{np.isfinite(live).sum():,} values within {worst:.0e}"
    targets.check("last hour, against a fresh engine", figure, "1e-6", same_holes and worst < 1e-6)
    return targets.missed


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
