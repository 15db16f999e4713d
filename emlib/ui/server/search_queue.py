"""Searches for K take turns on one thread, so that their pages stay free to answer."""

import threading
import time
from collections import deque
from contextlib import suppress

from emlib.analysis.groups.choosing import Choice
from emlib.analysis.groups.verdict import Verdict
from emlib.fitting import progress
from emlib.fitting.selection.scores import Candidate
from emlib.ui.server import turns

_LEASE = 3.0  # seconds that a job goes on after its page last asked for it
_TURN = 0.02  # seconds of searching before a waiting page goes first
_queue: deque["Job"] = deque()  # the first is being worked on
_lock = threading.Lock()


class _Abandoned(Exception):
    pass


class Job:
    """A search and then its verdict. If `stopped`, the verdict on the candidates so far."""

    def __init__(self, choice: Choice, criterion: str, stopped: bool) -> None:
        self.choice, self.criterion, self.stopped = choice, criterion, stopped
        self._outcome: tuple[Verdict, Candidate] | Exception | None = None
        self._wanted_until = 0.0
        self.cut_short = False  # whether the verdict came before the search's end
        if choice.search.done and choice.has_verdict(criterion):
            self.step()

    @property
    def judging(self) -> bool:
        search = self.choice.search
        return search.done or (self.stopped and bool(search.candidates))

    @property
    def finished(self) -> bool:
        return self._outcome is not None

    def outcome(self) -> tuple[Verdict, Candidate]:
        """The verdict and the winner of a finished job. What went wrong is raised here."""
        assert self._outcome is not None
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    def keep_going(self) -> None:
        with _lock:
            self._wanted_until = time.monotonic() + _LEASE
            if not self.finished and self not in _queue:
                _queue.append(self)
                if len(_queue) == 1:
                    threading.Thread(target=_work, name="emlib-search", daemon=True).start()

    def abandon(self) -> None:
        self._wanted_until = 0.0

    @property
    def wanted(self) -> bool:
        return not self.finished and time.monotonic() < self._wanted_until

    def step(self) -> None:
        try:
            if self.judging:
                self.cut_short = not self.choice.search.done
                winner = self.choice.search.ranking(self.criterion)[0]
                self._outcome = self.choice.verdict(self.criterion), winner
            else:
                self.choice.search.advance()
        except _Abandoned:
            raise
        except Exception as error:
            self._outcome = error


def length() -> int:
    return len(_queue)


def _work() -> None:
    """Give each job one step in turn. The thread ends with the last job."""

    def check(*_: object) -> None:
        turns.make_way(_TURN)
        if not _queue[0].wanted:
            raise _Abandoned

    while True:
        with turns.taken(), progress.listening(check), suppress(_Abandoned):
            check()
            _queue[0].step()
        with _lock:
            job = _queue.popleft()
            if job.wanted:
                _queue.append(job)
            if not _queue:
                return
