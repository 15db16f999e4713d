"""Threads, memory and imports."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import emlib
from benchmarks.measuring import peak_megabytes
from emlib.fitting import progress, threads
from tests.support.mixtures import assert_same_params, pair, with_gaps

MANY_BLOCKS = np.vstack([pair(seed) for seed in range(1000)])


def short_fit(data, k=3, **options):
    return emlib.fit(data, k, **{"init": "random-rows", "max_iter": 3, "tol": 0, **options})


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_concurrent_fits_equal_lone_ones_and_leave_blas_as_it_was():
    jobs = [
        lambda: short_fit(MANY_BLOCKS),
        lambda: short_fit(MANY_BLOCKS, model=emlib.KMeans()),
        lambda: short_fit(MANY_BLOCKS, assignment="stochastic"),
        lambda: short_fit(with_gaps(pair()), model=emlib.StudentT()),
        lambda: emlib.fit(pair(), 2),
    ]
    alone = [job() for job in jobs]
    with threadpool_limits(2, "blas"), ThreadPoolExecutor(10) as pool:
        before = blas_threads()
        together = list(pool.map(lambda job: job(), jobs * 2))
        assert blas_threads() == before
    for concurrent, lone in zip(together, alone * 2, strict=True):
        assert_same_params(concurrent.params, lone.params, 0)


def test_the_number_of_cores_makes_no_difference(monkeypatch):
    fits = []
    for cores in (1, 3):
        with ThreadPoolExecutor(cores) as pool:
            monkeypatch.setattr(threads, "_pool", pool)
            fits.append(short_fit(MANY_BLOCKS))
    assert_same_params(fits[0].params, fits[1].params, 0)


def test_a_listener_can_abandon_a_fit_and_blas_is_restored():
    def abandon(fraction, doing):
        raise KeyboardInterrupt

    with threadpool_limits(2, "blas"):
        before = blas_threads()
        with progress.listening(abandon), pytest.raises(KeyboardInterrupt):
            emlib.fit(pair(), 2)
        assert blas_threads() == before


def test_memory_does_not_grow_with_rows_times_iterations():
    data = MANY_BLOCKS[:20_000]
    few, many = (peak_megabytes(lambda n=n: short_fit(data, max_iter=n).steps) for n in (2, 60))
    assert many - few < 1  # the responsibilities of each iteration would take 28 MB


@pytest.mark.parametrize(
    "model",
    [emlib.KMeans(), emlib.SoftKMeans(), emlib.Gaussian("diag", prior=1), emlib.StudentT("VEI")],
    ids=repr,
)
def test_diagonal_models_build_no_square_matrices_on_wide_data(model):
    data = np.random.default_rng(0).standard_normal((40, 600))
    assert peak_megabytes(lambda: short_fit(data, 5, model=model).bic) < 12  # one set takes 14
    assert short_fit(data[:, :50], 5, model=model).params.covariances.shape == (5, 50, 50)


def test_rows_with_many_gaps_are_taken_a_few_at_a_time():
    data = with_gaps(np.random.default_rng(0).standard_normal((1000, 80)), 0.5)
    start = emlib.Centers(np.eye(8, 80))
    cores = threads._pool._max_workers
    assert peak_megabytes(lambda: short_fit(data, 8, init=start, max_iter=0)) < 20 + 35 * cores


def test_importing_the_library_loads_no_app_or_peer():
    script = "import sys; from emlib import *; print(*{name.split('.')[0] for name in sys.modules})"
    root = Path(emlib.__file__).parents[1]
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True).split()
    assert "numpy" in loaded
    assert not {"streamlit", "plotly", "sklearn"} & set(loaded)


@pytest.mark.skipif(not blas_threads(), reason="threadpoolctl does not see Apple's Accelerate")
def test_any_thread_sets_and_lifts_the_blas_limit_whichever_did_so_before():
    def seen_in_a_fit():
        seen = set()
        with progress.listening(lambda *_: seen.add(min(blas_threads()))):
            short_fit(pair())
        return seen

    with threadpool_limits(2, "blas"), ThreadPoolExecutor(1) as pool:
        before = blas_threads()
        assert seen_in_a_fit() == pool.submit(seen_in_a_fit).result() == {1}
        assert blas_threads() == before
