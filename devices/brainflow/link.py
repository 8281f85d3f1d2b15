"""One BrainFlow session."""

import math
from contextlib import suppress
from pathlib import Path

from trieeg.devices.brainflow.boards import PLAYBACK
from trieeg.devices.brainflow.library import board_shim, session_type
from trieeg.devices.brainflow.request import Request
from trieeg.devices.live.link import Batch, now
from trieeg.stream.errors import InputError, NoResultError, TrieegError

_BUFFER_S = 120  # how long a stalled reader may take before BrainFlow drops the oldest samples
_PATIENCE_S = 3.0


class BrainFlowLink:
    """BrainFlow reports no lost board, so only silence or a vanished port tells of one.

    Its stamps are the wall clock at arrival, which may be set, so they are not used.
    """

    warning: str | None = None

    def __init__(self, request: Request) -> None:
        shim = board_shim()
        self._board = request.board
        self.layout = request.board.layout
        # A playback that has ended is not started again: the same EEG would be counted twice.
        self.patience_s = math.inf if request.driver == PLAYBACK else _PATIENCE_S
        self._session = session_type()(request.driver, request.params)
        try:
            self._session.prepare_session()
            try:
                self._session.start_stream(round(_BUFFER_S * self.layout.rate))
            except BaseException:
                self.close()
                raise
        except shim.BrainFlowError as error:
            raise _refusal(request, shim.BrainFlowExitCodes(error.exit_code).name) from error
        port = Path(request.params.serial_port)
        self._port = port if port.is_absolute() and port.is_char_device() else None

    def poll(self) -> Batch | None:
        rows = self._session.get_board_data()
        if rows.size:
            return Batch(rows[self._board.eeg_rows], now(), counters=rows[self._board.counter_row])
        if self._port and not self._port.exists():  # the driver would spin on it
            raise NoResultError(f"The device on {self._port} has gone. Plug it in.")
        return None

    def close(self) -> None:
        with suppress(board_shim().BrainFlowError):
            self._session.release_session()


def _refusal(request: Request, code: str) -> TrieegError:
    name, port = request.board.layout.name, request.params.serial_port
    if code == "INVALID_ARGUMENTS_ERROR":
        return InputError(
            f"{name} lacks a parameter, or has a wrong one ({code}). A board with a dongle needs "
            "--port; others may need --param mac_address=... or --param serial_number=..."
        )
    if code in ("UNABLE_TO_OPEN_PORT_ERROR", "SER_PORT_ERROR", "PORT_ALREADY_OPEN_ERROR") and port:
        return NoResultError(
            f"{name} cannot open {port} ({code}). Plug it in, close other programs that use it, "
            "and on Linux join the group dialout; `trieeg devices` lists the ports."
        )
    return NoResultError(
        f"{name} does not answer ({code}). Switch it on, check its battery, bring it near, and "
        "close other programs that use it."
    )
