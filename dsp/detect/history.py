"""What is usual for this person, as quantiles of the recent past."""

import numpy as np

from trieeg.stream.types import Floats

LEAST_ROWS = 8  # at one a second, a baseline is usable about 10 s into a recording
_NEWEST_ROWS = 3  # an event is recognised some seconds after it begins, so these are held back
_LONGEST_STRIDE = 10


class History:
    """The latest rows of some values. Only adding moves it on, so a pause forgets nothing."""

    def __init__(self, columns: int, capacity: int) -> None:
        self._values = np.empty((columns, capacity), np.float32)
        self._added = 0
        self._due = LEAST_ROWS

    def __len__(self) -> int:
        return min(self._added, self._values.shape[1])

    def add(self, row: Floats | list[float]) -> bool:
        """Keep a row, and say whether enough is new for quantiles to be taken again."""
        self._values[:, self._added % self._values.shape[1]] = row
        self._added += 1
        if self._added < self._due:
            return False
        self._due = self._added + min(self._added // LEAST_ROWS, _LONGEST_STRIDE)
        return True

    def settled(self) -> Floats:
        """Columns x rows, less the newest rows where they can be spared."""
        capacity = self._values.shape[1]
        stop = max(self._added - _NEWEST_ROWS, min(self._added, LEAST_ROWS))
        return self._values.take(np.arange(max(0, self._added - capacity), stop) % capacity, axis=1)  # type: ignore[return-value]

    def quantiles(self, *shares: float) -> Floats:
        """Shares x columns. Each is a value that occurred."""
        ordered = np.sort(self.settled())
        return ordered[:, [int(share * ordered.shape[1]) for share in shares]].T

    def clear(self) -> None:
        self._added, self._due = 0, LEAST_ROWS
