"""One BrainFlow session."""

import math
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from trieeg.devices.brainflow.boards import KNIGHT, PLAYBACK
from trieeg.devices.brainflow.library import board_shim, session_type
from trieeg.devices.brainflow.refusals import refusal
from trieeg.devices.brainflow.request import Request
from trieeg.devices.live.link import Batch
from trieeg.stream.clock import now
from trieeg.stream.errors import InputError, NoResultError

_BUFFER_S = 120  # how long a stalled reader may take before BrainFlow drops the oldest samples
_PATIENCE_S = 3.0
_KNIGHT_PAUSE_S = 2.0  # it listens only while streaming, and drops commands that come sooner
_EXACT_COUNT = 2**24  # a Unicorn's counter is a float32, which after 18 hours cannot count by one


class BrainFlowLink:
    """BrainFlow reports no lost board, so only silence or a vanished port tells of one.

    Its stamps are the wall clock at arrival, which may be set, so they are not used.
    """

    def __init__(self, request: Request, *, again: bool = False) -> None:
        shim = board_shim()
        self.warning: str | None = None
        if again and request.naming:
            self.warning = (
                f"{request.board.layout.name} is back, but may be another headset nearby. Check "
                f"that it is the same, and next time name it with {request.naming}"
            )
        self._board = request.board
        self.layout = request.board.layout
        # A playback that has ended is not started again: the same EEG would be counted twice.
        self.patience_s = math.inf if request.driver == PLAYBACK else _PATIENCE_S
        self._session = session_type()(request.driver, request.params)
        try:
            self._session.prepare_session()
            try:
                self._start(request)
            except BaseException:
                self.close()
                raise
        except shim.BrainFlowError as error:
            raise refusal(request, shim.BrainFlowExitCodes(error.exit_code).name) from error
        port = Path(request.params.serial_port)
        self._port = port if port.is_absolute() and port.is_char_device() else None

    def poll(self) -> Batch | None:
        rows = self._session.get_board_data()
        if rows.size:
            counters = rows[self._board.counter_row]
            exact = np.where(counters < _EXACT_COUNT, counters, np.nan)
            return Batch(rows[self._board.eeg_rows], now(), counters=exact)
        if self._port and not self._port.exists():  # the driver would spin on it
            raise NoResultError(f"The device on {self._port} has gone. Plug it in.")
        return None

    def close(self) -> None:
        with suppress(board_shim().BrainFlowError):
            self._session.release_session()

    def _start(self, request: Request) -> None:
        late = request.commands if request.driver == KNIGHT else ()
        for command in () if late else request.commands:
            self._send(command)
        self._session.start_stream(round(_BUFFER_S * self.layout.rate))
        for command in late:
            time.sleep(_KNIGHT_PAUSE_S)
            self._send(command)
        if late:
            self._session.get_board_data()  # from before its channels were on

    def _send(self, command: str) -> None:
        try:
            with suppress(UnicodeDecodeError):  # the reply may hold leftover samples
                self._session.config_board(command)
        except board_shim().BrainFlowError as error:
            code = board_shim().BrainFlowExitCodes(error.exit_code).name
            raise InputError(
                f"{self.layout.name} did not take the command '{command}' ({code}). Check "
                "--param config against the board's manual."
            ) from error
