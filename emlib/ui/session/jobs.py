"""A session's work in the pool. It goes on across reruns, until its visitor wants it no more."""

import time
from collections.abc import Callable, Generator, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, overload

import streamlit as st

from emlib.analysis.settings.chosen import names_in
from emlib.fitting import progress
from emlib.models.errors import InputError
from emlib.ui.server import pool, shared_jobs, turns
from emlib.ui.server.job import Job
from emlib.ui.session import memory, state

T = TypeVar("T")
_LOOK = 0.1  # seconds; each look lets Streamlit end a script that a click has outdated
_BRIEF_PATIENCE, _PATIENCE = 2.0, 0.3
_CONCLUDING = 5.0  # seconds after a Stop, before another gives up


@dataclass(frozen=True)
class Work:
    """A kind of work. A session has at most one job of each kind."""

    name: str
    doing: str  # shown until the work itself reports
    keep: int = 1  # results that the session remembers
    concludes: bool = False  # whether it catches `progress.Stopped`, and still gives a result
    brief: bool = False  # on a small table it takes about a second, as one fit does

    @property
    def patience(self) -> float:
        """Seconds that a page holds on to what it shows, before it shows the wait."""
        return _BRIEF_PATIENCE if self.brief else _PATIENCE


@dataclass(eq=False)
class Ticket:
    """A session's claim on a job."""

    work: Work
    key: Hashable
    job: Job
    question: object = None
    given_up: bool = False  # by the visitor's Stop
    stopped_at: float = float("-inf")
    released: bool = False
    asked: float = field(default_factory=time.monotonic)

    @property
    def pending(self) -> bool:
        return not (self.released or self.job.ended.is_set())

    @property
    def just_stopped(self) -> bool:
        """Whether Stop was pressed a moment ago, so that a double click gives nothing up."""
        return time.monotonic() < self.stopped_at + _CONCLUDING

    @property
    def lapsed(self) -> bool:
        """Whether the job was let go with a connection that has since come back."""
        had_outcome = self.job.ended.is_set() and not self.job.cancelled
        return self.released and not (self.given_up or had_outcome)

    def release(self) -> None:
        if not self.released:
            self.released = True
            shared_jobs.leave(self.job)


class NoResult(Exception):
    """The job is waiting, running, stopped or failed. `refusals.shown` tells the visitor which."""

    def __init__(self, ticket: Ticket) -> None:
        self.ticket = ticket


@overload
def result(
    work: Work,
    key: Hashable,
    function: Callable[..., Generator[Any, None, T]],
    *arguments: Any,
    shared: bool = False,
) -> T: ...
@overload
def result(
    work: Work, key: Hashable, function: Callable[..., T], *arguments: Any, shared: bool = False
) -> T: ...
def result(
    work: Work, key: Hashable, function: Callable[..., Any], *arguments: Any, shared: bool = False
) -> Any:
    """`function(*arguments)`, computed by a worker once for `key`. Raises `NoResult` until then.

    `shared` comes from `current.is_public`, and lets other visitors have the same result.
    """
    if memory.has(work.name, key):
        return memory.recall(work.name, key)
    ticket = _ticket(work, key, lambda: Job(function, *arguments, brief=work.brief), shared)
    job = ticket.job
    while ticket.pending and (left := ticket.asked + work.patience - time.monotonic()) > 0:
        turns.step_aside()
        if not job.ended.wait(min(left, _LOOK)):
            progress.report(job.fraction, job.doing or work.doing)
    if ticket.given_up or not job.ended.is_set():
        raise NoResult(ticket)
    ticket.release()
    if isinstance(job.error, InputError):
        raise InputError(str(job.error))
    if not job.returned:
        raise NoResult(ticket)
    if not job.stopped:  # a result that was cut short stays with its ticket
        memory.remember(work.name, key, lambda: job.value, work.keep)
        _tickets().pop(work.name, None)
    return job.value


def plan(work: Work, key: Hashable, function: Callable[..., Any], *arguments: Any) -> None:
    """Have an idle worker do what `result` would with `shared=True`. It needs no session."""
    shared_jobs.plan((work.name, key), lambda: Job(function, *arguments, brief=work.brief))


def has_ticket(work: Work, key: Hashable) -> bool:
    ticket = _tickets().get(work.name)
    return ticket is not None and ticket.key == key


def was_asked(work: Work, key: Hashable) -> bool:
    """Whether `result` would go on with something, rather than begin it."""
    return memory.has(work.name, key) or has_ticket(work, key)


def was_cut_short(work: Work, key: Hashable) -> bool:
    """Whether the result for `key` is only what had been found when the visitor stopped it."""
    return has_ticket(work, key) and _tickets()[work.name].job.stopped


def stop(ticket: Ticket) -> None:
    """Ask for what was found so far. Where that cannot be had, or is slow to come, give up."""
    job = ticket.job
    if not ticket.pending or ticket.just_stopped:
        return
    ticket.stopped_at = time.monotonic()
    concludes = ticket.work.concludes and job.began is not None and not job.stop_asked
    if not (concludes and shared_jobs.stop_unless_others_wait(job)):
        ticket.given_up = True
        ticket.release()


def start_over(work: Work) -> None:
    """Forget a stopped or failed job, so that the page begins it again."""
    if ticket := _tickets().pop(work.name, None):
        ticket.release()


def drop_all() -> None:
    for ticket in list(_tickets().values()):
        start_over(ticket.work)


def drop_outdated() -> None:
    """End the jobs that were last asked for under other settings. Call it after the page."""
    for ticket in list(_tickets().values()):
        if ticket.pending and ticket.question != _question():
            start_over(ticket.work)


def _ticket(work: Work, key: Hashable, new_job: Callable[[], Job], shared: bool) -> Ticket:
    tickets = _tickets()
    ticket = tickets.get(work.name)
    if ticket is None or ticket.key != key or ticket.lapsed:
        start_over(work)
        job = shared_jobs.follow((work.name, key), new_job) if shared else pool.submit(new_job())
        ticket = tickets[work.name] = Ticket(work, key, job)
    _while_connected(id(tickets), tickets)
    ticket.question = _question()
    return ticket


def _question() -> object:
    return state.settings().without(*names_in("view"))


def _tickets() -> dict[str, Ticket]:
    tickets: dict[str, Ticket] = memory.held("tickets")
    return tickets


def _release_all(tickets: dict[str, Ticket]) -> None:
    for ticket in list(tickets.values()):
        ticket.release()


@st.cache_resource(scope="session", on_release=_release_all, show_spinner=False)
def _while_connected(identity: int, _tickets: dict[str, Ticket]) -> dict[str, Ticket]:
    """A resource that Streamlit releases when the session's connection closes."""
    return _tickets
