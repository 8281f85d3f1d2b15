"""Days of a troubled link through the live path, to the disk, the carer's page, push and MQTT.

Needs Linux or macOS, Mosquitto, and `tests` on PYTHONPATH.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from rooms import BED, other_rooms
from targets import Targets
from threadpoolctl import threadpool_limits

from support.loopback import tell_nobody
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.session import Session, SessionOptions
from trieeg.cli.commands.monitor.listeners import ListenerFlags
from trieeg.cli.commands.monitor.outside import Outside
from trieeg.cli.commands.monitor.summary import summarise
from trieeg.cli.reading.flags import RunFlags
from trieeg.cli.reading.run_plan import plan_run
from trieeg.cli.writing.event_words import title
from trieeg.cli.writing.events import as_event
from trieeg.devices import open_source, timeline
from trieeg.dsp import Engine, Features
from trieeg.dsp.settings import resolve_settings
from trieeg.stream import Source

RATE = 250
HOUR = 3600
LOOK_S = 120
SAME_SEIZURE_S = 300  # a gap splits its alarm, and at this speed one press answers both parts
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
            time.sleep(0.002)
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


class Trace:
    """What the monitor said and used, as it went.

    Attributes:
        usage: By hour, looks at its MB, its threads and its open files.
        last_hour: The `values` of each hop.
    """

    def __init__(self, seconds: int) -> None:
        self.alerts, self.usage = [], defaultdict(list)
        self.last_hour = np.full((2 * HOUR, 8), np.nan)
        self._seconds, self._lanes, self._process = seconds, set(), psutil.Process()

    def note(self, event) -> None:
        if event["type"] == "alert":
            self.alerts.append((event["kind"], event["state"], event["priority"], event["t"]))
            self._lanes.add((event["kind"], "mqtt"))
            if event["priority"] == "high":
                self._lanes.add((event["kind"], "push"))
        elif event["type"] == "features":
            if event["t"] % LOOK_S == 0:
                process = self._process
                threads = process.num_threads() - len(self._lanes)  # each is made when first used
                look = process.memory_info().rss / 1e6, threads, process.num_fds()
                self.usage[int(event["t"] - 1) // HOUR].append(look)
            if event["t"] > self._seconds - HOUR:
                self.last_hour[round(2 * (event["t"] - self._seconds)) - 1] = values(event)


def monitor(link: TroubledLink, path: Path, trace: Trace, rooms) -> dict:
    push, broker = rooms.recv()
    outside = Outside(ListenerFlags(web="0", notify=[push], mqtt=broker, bed=BED), "sim", None)
    settings = resolve_settings(link.info, None, None, None)
    outside.open(link.info.kind, settings.selection.names, None)
    link.feed = Feed(link, plan_run(RunFlags(record=path), link.info, settings, paced=False))
    session = Session(link.feed, settings, outside.relay, SessionOptions(pictures=True))
    session.desk.subscribe(trace.note)
    outside.start(session)
    rooms.send(session.page_url)
    with session:
        session.finished.wait()
    rooms.send("stopped")
    if session.error:
        raise session.error
    return summarise(session)


def check_usage(targets: Targets, usage: dict) -> None:
    """Of threads and files, each hour's fewest: a push on its way holds one for a moment."""
    hours = [np.array(looks) for looks in usage.values()]
    first, most = hours[0][-1, 0], max(hour[:, 0].max() for hour in hours)
    figure = f"{first:.0f} MB after an hour, {most:.0f} MB at most"
    targets.check("memory", figure, "within 5%", most < 1.05 * first)
    for column, name in ((1, "threads, but the couriers'"), (2, "open files")):
        first, *later = (hour[len(hour) // 2 :, column].min() for hour in hours)
        figure = f"{first:.0f} in the first hour, {max(later):.0f} at most later"
        targets.check(name, figure, "no more", max(later) <= first)


def check_rooms(targets: Targets, alerts: list, heard: tuple) -> None:
    titles, published, answered = heard
    published = Counter((a["kind"], a["state"], a["priority"], a["t"]) for a in published)
    came = (published & Counter(alerts)).total()
    targets.check("alerts on MQTT", f"{came:,} of {len(alerts):,}", "all", 0 < came == len(alerts))
    high = Counter(kind for kind, *how, _ in alerts if how == ["start", "high"])
    pushed = {kind: titles[f"SIMULATED trieeg: {title(kind)}"] for kind in high}
    figure = f"{sum(pushed.values()):,} of {high.total():,}"
    targets.check("high alarms pushed", figure, "each once", "seizure" in high and pushed == high)
    starts = np.array([t for kind, state, _, t in alerts if (kind, state) == ("seizure", "start")])
    starts = starts[np.diff(starts, prepend=-np.inf) > SAME_SEIZURE_S]
    seen = len(set(np.searchsorted(starts, np.array(answered) + 1)) - {0})
    figure = f"{seen} of {len(starts)}"
    targets.check("seizures answered on the page", figure, "all", 0 < seen == len(starts))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=int, default=72, help="2 at least")
    seconds = parser.parse_args().hours * HOUR
    link, targets, trace = TroubledLink(seconds), Targets(), Trace(seconds)
    tell_nobody()
    with tempfile.TemporaryDirectory() as folder, other_rooms(Path(folder)) as rooms:
        path, began = Path(folder, "days.bdf"), time.monotonic()
        summary = monitor(link, path, trace, rooms)
        took = f"{time.monotonic() - began:.0f} s ({time.process_time():.0f} s of CPU)"
        print(f"{summary['t'] / HOUR:.0f} h in {took}.", dict(link.troubles))
        print(f"{path.stat().st_size / 1e6:.0f} MB recorded.", summary["alerts"])
        heard = rooms.recv()
        with open_source(path) as recording:
            recorded, last_hour = 0, []
            for chunk in recording:
                recorded += int(np.isfinite(chunk.data).any(axis=0).sum())
                if chunk.start >= (seconds - HOUR - LEAD_IN_S) * RATE:
                    last_hour.append(chunk)

    check_usage(targets, trace.usage)
    check_rooms(targets, trace.alerts, heard)
    figure = f"{recorded:,} recorded + {summary['lost_samples']:,} lost"
    whole = recorded == link.sent == summary["samples"] == seconds * RATE - summary["lost_samples"]
    targets.check("samples", figure, f"{seconds * RATE:,}", whole)

    live = trace.last_hour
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
