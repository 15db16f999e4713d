import os
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from emlib.data.samples import load_sample
from emlib.models.errors import InputError
from emlib.ui.server import pool, shared_jobs
from emlib.ui.server.job import Failed, Job
from tests.support import work
from tests.support.chromium import ROOT
from tests.support.work import PATIENCE, wait_until


def begun(function, *arguments):
    job = pool.submit(Job(function, *arguments))
    wait_until(lambda: job.began or job.ended.is_set())
    return job


def ended(job):
    assert job.ended.wait(PATIENCE)
    return job


def test_work_runs_in_another_process_and_its_table_is_not_copied_back():
    assert ended(begun(os.getpid)).value != os.getpid()
    table = load_sample("iris")
    same, rows = ended(begun(work.wrapped, table)).value
    assert same is table and rows == 150


def test_progress_and_interim_results_arrive_before_the_end(tmp_path):
    job = begun(work.counting, tmp_path / "gate")
    wait_until(lambda: (job.interim, job.fraction, job.doing) == (1, 0.25, "Idling"))
    (tmp_path / "gate").touch()
    assert ended(job).value == "all" and not job.stopped


@pytest.mark.parametrize(("concludes", "value"), [(True, "so far"), (False, None)])
def test_stop_gives_what_the_work_can_conclude(tmp_path, concludes, value):
    job = begun(work.until_told, tmp_path / "gate", concludes)
    wait_until(lambda: job.doing)
    job.stop()
    assert (ended(job).value, job.stopped, job.returned) == (value, True, concludes)


def test_cancelled_work_that_does_not_listen_loses_its_process():
    pid = ended(begun(os.getpid)).value
    job = begun(work.deaf)
    job.cancel()
    assert ended(job).stopped and not psutil.pid_exists(pid)


def test_planned_jobs_wait_for_idle_workers_and_go_one_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(shared_jobs, "_jobs", {})
    monkeypatch.setattr(shared_jobs, "_planned", {})
    wait_until(lambda: not pool.load())
    for name in "aba":
        shared_jobs.plan(name, partial(Job, work.until_told, tmp_path / name))
    running = begun(work.until_told, tmp_path / "wanted")
    for gate, next_up in (("wanted", "a"), ("a", "b")):
        shared_jobs.begin_next_planned()
        assert next_up not in shared_jobs._jobs
        (tmp_path / gate).touch()
        ended(running)
        shared_jobs.begin_next_planned()
        running = shared_jobs._jobs[next_up]
    (tmp_path / "b").touch()
    shared_jobs.plan("b", partial(Job, int))
    assert ended(running).value == "all" and not shared_jobs._planned


def test_a_death_fails_one_job_alone(tmp_path):
    bystander = begun(work.until_told, tmp_path / "gate")
    error = ended(begun(work.die_once, tmp_path / "mark")).error
    assert isinstance(error, Failed) and "ended unexpectedly" in str(error)
    (tmp_path / "gate").touch()
    assert ended(bystander).value == "all"


def test_a_death_between_jobs_fails_none():
    psutil.Process(ended(begun(os.getpid)).value).kill()
    assert ended(begun(abs, -2)).value == 2


@pytest.mark.parametrize(
    ("raised", "kind", "words"),
    [
        (InputError("Choose fewer."), InputError, "Choose fewer."),
        (MemoryError(), Failed, "out of memory"),
        (KeyError("a cell"), Failed, "fault in EM Explorer"),
    ],
)
def test_an_exception_becomes_a_message(raised, kind, words):
    error = ended(begun(work.fail, raised)).error
    assert type(error) is kind and words in str(error)


def test_large_work_waits_its_turn_and_holds_up_no_small_work(tmp_path, monkeypatch):
    gate = tmp_path / "gate"
    with monkeypatch.context() as patch:
        patch.setattr(pool, "is_large", lambda argument: True)
        large = [pool.submit(Job(work.until_told, gate)) for _ in range(pool.LANE_WIDTH + 2)]
    assert [pool.place_in_line(job) for job in large[-3:]] == [0, 1, 2]
    assert ended(begun(abs, -2)).value == 2 and large[-2].began is None
    large[-2].cancel()
    assert pool.place_in_line(large[-1]) == 1
    gate.touch()
    assert [ended(job).value for job in large[-3:]] == ["all", None, "all"]


def test_the_time_left_follows_the_pace_once_the_work_has_got_going(monkeypatch):
    job, estimates = Job(int), []
    for now, fraction in ((1, 0.0), (100, 0.1), (110, 0.2)):
        monkeypatch.setattr(
            "emlib.ui.server.job.time", SimpleNamespace(monotonic=partial(abs, now))
        )
        job.report(fraction, "")
        estimates.append(job.seconds_left)
    assert estimates == [None, None, pytest.approx(80)]


def test_workers_leave_with_a_server_that_is_killed():
    script = (
        "import os; from emlib.ui.server import job, pool\n"
        "j = pool.submit(job.Job(os.getpid)); j.ended.wait(); print(j.value, flush=True); input()"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, **pipes) as server:
        worker = psutil.Process(int(server.stdout.readline()))
        server.kill()
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)


def test_the_library_starts_no_process(tmp_path):
    script = tmp_path / "plain.py"
    script.write_text(
        "import emlib, numpy, psutil\n"
        "rows = numpy.random.default_rng(0).normal(size=(60, 2))\n"
        "emlib.fit(rows, 2), emlib.select(rows, range(1, 3))\n"
        "assert not psutil.Process().children()\n"
    )
    subprocess.run([sys.executable, script], check=True, env=os.environ | {"PYTHONPATH": str(ROOT)})


def test_a_worker_is_closed_when_its_answer_cannot_be_read(monkeypatch):
    worker = psutil.Process(ended(begun(os.getpid)).value)  # the next job takes the same one
    monkeypatch.setattr(pool.worker_process, "unpacked", lambda *_: work.fail(ValueError()))
    assert isinstance(ended(begun(os.getpid)).error, Failed)
    wait_until(lambda: not worker.is_running())
