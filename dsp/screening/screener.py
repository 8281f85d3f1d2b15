"""Collecting usable seconds, and keeping FD over the newest of them."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from trieeg.dsp.measuring import Measures
from trieeg.dsp.results import Gap
from trieeg.dsp.screening.gates import Gates, Rhythm
from trieeg.dsp.screening.indices import BLOCK_S, indices_of, sdf
from trieeg.dsp.screening.reasons import Reason
from trieeg.dsp.screening.result import MIN_S, FdStatus, Screening, ScreeningPlan
from trieeg.dsp.screening.seconds import Second, Segments, contact_fault, second_of
from trieeg.stream.selection import Selection
from trieeg.stream.types import StreamInfo

STALE_S = 30  # without a usable second, after which the rolling FD is withdrawn


class Screener:
    """The one screening behind `screen`, the dashboard and `review`.

    Attributes:
        status: The rolling FD, renewed every 4 s.
        first: The result of the first complete window, once there is one.
    """

    def __init__(self, info: StreamInfo, selection: Selection, plan: ScreeningPlan) -> None:
        self._channels = selection.names
        self._calibrated = plan.calibration.holds_for(selection.names)
        self._gates = Gates(info, selection.names)
        self._segments = Segments(selection.names, plan.settle)
        self._seconds: deque[Second] = deque(maxlen=plan.seconds)
        self._latest: Screening | None = None
        self._dead: Reason | None = None
        self._t = 0.0
        self.plan = plan
        self.first: Screening | None = None
        self._show(None if len(self._channels) == 3 else Reason("too_few_channels"))

    def restart(self, settle: int) -> None:
        """Forget every second so far, and collect from `settle` seconds into the stream."""
        self.plan = replace(self.plan, settle=settle)
        self._segments.restart(settle)
        self._seconds.clear()
        self.first = self._latest = None

    def gap(self, gap: Gap) -> None:
        if len(self._channels) == 3:
            self._t = gap.t + gap.duration
            self._dead = Reason("missing", self._channels)
            self._segments.lose(self._dead, gap.t, self._t)
            self._renew([])

    def step(self, measures: Measures) -> None:
        if len(self._channels) < 3:
            return
        self._t = measures.hop.t
        was_dead, self._dead = self._dead, None
        if not self.plan.reject:
            if self._t > self.plan.settle and (second := second_of(measures)):
                self._renew([second])
            return
        if not all(measures.contact.live):
            self._dead = was_dead or contact_fault(self._channels, measures)
        usable = self._segments.step(measures)
        if usable is not None or self._dead is not was_dead:
            self._renew(usable or [])

    @property
    def collected(self) -> int:
        """Usable seconds so far, with those that only await the end of their segment."""
        return min(self.plan.seconds, len(self._seconds) + len(self._segments.waiting))

    def result(self) -> Screening:
        """What a screening gives if the signal ends here: `first`, or why there is none."""
        if self.first:
            return self.first
        if len(self._channels) < 3:
            return self.refusal(Reason("too_few_channels"))
        seconds = [*self._seconds, *self._segments.waiting][: self.plan.seconds]
        if len(seconds) == self.plan.seconds:
            return self._assess(seconds)
        return self._shortfall(seconds)

    def refusal(self, reason: Reason) -> Screening:
        return self._screening(self._seconds, reason)

    def _renew(self, usable: Sequence[Second]) -> None:
        seconds = self._seconds
        while seconds and seconds[0].start < self._t - self.plan.span:
            seconds.popleft()
        for second in usable:
            seconds.append(second)
            if self.first is None and len(seconds) == self.plan.seconds:
                self.first = self._assess(seconds)
        if len(seconds) < self.plan.seconds:
            self._latest = None
        elif usable:
            self._latest = self._assess(seconds)
            if self._latest.fd is None:
                self._segments.surges.forget()
        stale = not seconds or self._t - seconds[-1].start > STALE_S
        waiting = stale or not self._latest
        self._show(self._dead or (self._segments.last_fault if waiting else None), stale=stale)

    def _show(self, trouble: Reason | None, *, stale: bool = False) -> None:
        latest = None if trouble or stale else self._latest
        if latest and latest.reason_code:
            trouble = Reason(latest.reason_code)
        self.status = FdStatus(
            fd=latest.fd if latest else None,
            verdict=latest.verdict if latest else None,
            cutoff=self.plan.calibration.cutoff,
            usable=len(self._seconds),
            needed=self.plan.seconds,
            note=trouble.note if trouble else "settling" if self._t < self.plan.settle else "",
        )

    def _assess(self, seconds: Sequence[Second]) -> Screening:
        plan = self.plan
        checked = self._gates.check(seconds) if plan.reject else None
        if isinstance(checked, Reason):
            return self._screening(seconds, checked)
        if (indices := indices_of(seconds)) is None:
            return self._screening(seconds, Reason("flat"))
        weights = plan.calibration.weights
        fd, d = weights.fd_of(indices, plan.age), weights.d_of(indices)
        values: dict[str, Any] = {"fd": fd, "d": d, "sdf": sdf(indices), **vars(indices)}
        if not isinstance(checked, Rhythm):
            return self._screening(seconds, Reason("unchecked"), **values)
        values |= {"rhythm_hz": checked.hz, "rhythm_db": checked.db}
        if not self._calibrated:
            return self._screening(seconds, Reason("uncalibrated", self._channels), **values)
        distances = {each.name: each.distance(d, indices.f_hz) for each in plan.calibration.groups}
        return self._screening(
            seconds, None, verdict=plan.verdict(fd), distances=distances, **values
        )

    def _shortfall(self, seconds: Sequence[Second]) -> Screening:
        """Blame the commonest fault if the time would have sufficed, or if faults took most."""
        plan, losses = self.plan, self._segments.losses
        count = f"There were {len(seconds)} clean seconds of the {plan.seconds} needed."
        if losses and (self._t - plan.settle >= plan.seconds or losses.total() > len(seconds)):
            codes: Counter[str] = Counter()
            for each, lost in losses.items():
                codes[each.code] += lost
            [(code, _)] = codes.most_common(1)
            reason = next(each for each, _ in losses.most_common() if each.code == code)
            words = f"{reason.cause} {count} {reason.cure}"
        else:
            reason = Reason("too_short")
            words = (
                f"{reason.cause} {count} Record for {plan.settle + plan.seconds + 10} s or more."
            )
        if len(seconds) >= MIN_S:
            words += f" For a short result from this signal, add --seconds {len(seconds) // BLOCK_S * BLOCK_S}."
        elif reason.code == "too_short" and self._t > MIN_S + 2 and plan.settle > 2:
            possible = int(self._t - 2) // BLOCK_S * BLOCK_S
            words += f" Or use more of this one, with --settle 2 --seconds {min(possible, plan.seconds)}."
        return replace(self._screening(seconds, reason), reason=words)

    def _screening(
        self, seconds: Iterable[Second], reason: Reason | None, **values: Any
    ) -> Screening:
        return Screening(
            reason=str(reason) if reason else None,
            reason_code=reason.code if reason else None,
            cutoff=self.plan.calibration.cutoff,
            uncertainty=self.plan.uncertainty,
            channels=self._channels,
            used_seconds=tuple([second.start for second in seconds]),
            short=self.plan.seconds < ScreeningPlan.seconds,
            calibrated=self._calibrated,
            **values,
        )
