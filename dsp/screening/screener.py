"""Collecting usable seconds, and keeping FD over the newest of them."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from trieeg.dsp.measuring import Measures
from trieeg.dsp.results import Gap
from trieeg.dsp.screening.gates import Gates, Rhythm
from trieeg.dsp.screening.indices import BLOCK_S, indices_of, sdf
from trieeg.dsp.screening.reasons import Reason, commonest
from trieeg.dsp.screening.result import MIN_S, FdStatus, Screening, ScreeningPlan
from trieeg.dsp.screening.seconds import Second, Segments, contact_fault, second_of
from trieeg.stream.selection import Selection
from trieeg.stream.types import StreamInfo

STALE_S = 30  # without a usable second, after which the rolling FD is withdrawn
_RECHECK_S = 12
_LEAST_SETTLE_S = 2  # the triple correlation's lags need this much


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
        self._fd: float | None = None
        self._reason: Reason | None = None
        self._checked_at = -math.inf
        self._dead: Reason | None = None
        self._t = 0.0
        self.plan = plan
        self.first: Screening | None = None
        self._show(None, None if len(self._channels) == 3 else Reason("too_few_channels"))

    def restart(self, settle: int) -> None:
        """Forget every second so far, and collect from `settle` seconds into the stream."""
        self.plan = replace(self.plan, settle=settle)
        self._segments.restart(settle)
        self._seconds.clear()
        self.first = None
        self._renew([])

    def gap(self, gap: Gap) -> None:
        if len(self._channels) == 3:
            self._t = gap.t + gap.duration
            self._dead = Reason("missing", self._channels)
            self._segments.lose(self._dead, gap.t, self._t)
            self._renew([])

    def step(self, measures: Measures, *, seizing: bool = False) -> None:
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
        usable = self._segments.step(measures, seizing=seizing)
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
        seconds, plan = self._seconds, self.plan
        while seconds and seconds[0].start < self._t - plan.span:
            seconds.popleft()
        for second in usable:
            seconds.append(second)
            if self.first is None and len(seconds) == plan.seconds:
                self.first = self._assess(seconds)
        if len(seconds) < plan.seconds:
            self._fd, self._checked_at = None, -math.inf
        elif usable:
            self._score()
        if self._dead or len(seconds) < plan.seconds:
            self._show(None, self._dead or self._segments.last_fault)
        elif self._is_old():
            self._show(None, self._segments.last_fault or Reason("old"))
        else:
            self._show(self._fd, self._reason)

    def _is_old(self) -> bool:
        """Whether the window has had nothing new for a while, or half of it is from long ago."""
        newest, middle = self._seconds[-1], self._seconds[len(self._seconds) // 2]
        return self._t - newest.start > STALE_S or self._t - middle.start > 2 * self.plan.seconds

    def _score(self) -> None:
        """All gates but one judge a whole window's mean, which a few new seconds hardly move."""
        lapsed = self.plan.reject and self._fd is not None and self._gates.lapsed(self._seconds)
        if lapsed or self._t - self._checked_at >= _RECHECK_S:
            self._checked_at, checked = self._t, self._assess(self._seconds)
            self._fd = checked.fd
            self._reason = Reason(checked.reason_code) if checked.reason_code else None
            if checked.fd is None:
                self._segments.surges.forget()
        elif self._fd is not None:
            indices, weights = indices_of(self._seconds), self.plan.calibration.weights
            self._fd = weights.fd_of(indices, self.plan.age) if indices else None

    def _show(self, fd: float | None, reason: Reason | None) -> None:
        self.status = FdStatus(
            fd=fd,
            verdict=None if fd is None or reason else self.plan.verdict(fd),
            cutoff=self.plan.calibration.cutoff,
            usable=len(self._seconds),
            needed=self.plan.seconds,
            reason_code=reason.code if reason else None,
            note=reason.note if reason else "settling" if self._t < self.plan.settle else "",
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
        plan, losses, clean = self.plan, self._segments.losses, len(seconds)
        if losses and (self._t - plan.settle >= plan.seconds or losses.total() > clean):
            reason = commonest(losses)
            cure = reason.cure
        else:
            reason = Reason("too_short")
            cure = f"Record for {plan.settle + plan.seconds + BLOCK_S} s or more."
        whole = min(int(self._t - _LEAST_SETTLE_S) // BLOCK_S * BLOCK_S, plan.seconds)
        if clean >= MIN_S:
            cure += f" For a short result from this one, add --seconds {clean - clean % BLOCK_S}."
        elif not losses and whole >= MIN_S and plan.settle > _LEAST_SETTLE_S:
            cure += f" Or use more of this one, with --settle {_LEAST_SETTLE_S} --seconds {whole}."
        words = f"{reason.cause} There were {clean} clean seconds of {plan.seconds}. {cure}"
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
