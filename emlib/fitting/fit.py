"""One fit: check the arguments, choose a start, run the loop."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from emlib.fitting import assignment as assignments
from emlib.fitting.assignment import Assignment
from emlib.fitting.dataset import Dataset, dataset_for, whole_number
from emlib.fitting.problem import Problem
from emlib.fitting.result import Fit
from emlib.fitting.runs.lockstep import Run, advance
from emlib.fitting.starts.best_of_many import DEFAULT_RESTARTS, Plan, best_runs
from emlib.fitting.starts.distinct_rows import START_ROWS
from emlib.fitting.starts.given import Centers, Partition, given_start
from emlib.fitting.starts.recipes import start_name
from emlib.fitting.starts.starter import Order, Starter
from emlib.fitting.threads import single_threaded_blas
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian
from emlib.models.params import Params, require_positive
from emlib.models.rows import Rows

MAX_ITER = 1000
STOCHASTIC_ITER = 100  # a stochastic run never settles
TOL = 1e-6
Init = str | Centers | Partition | Params


def fit(
    data: Any,
    k: int,
    *,
    model: Model[Any] | None = None,
    init: Init = "auto",
    restarts: int | None = None,
    assignment: str | None = None,
    weights: Any = None,
    labels: Any = None,
    seed: int = 0,
    max_iter: int | None = None,
    tol: float = TOL,
) -> Fit:
    """`emlib.fit`, which describes the arguments, on rows that need no choice of columns."""
    model = checked_model(Gaussian() if model is None else model)
    return fit_dataset(
        dataset_for(data, model, weights, labels),
        k,
        model,
        init=init,
        restarts=restarts,
        assignment=assignment,
        seed=seed,
        max_iter=max_iter,
        tol=tol,
    )


def fit_dataset(
    dataset: Dataset,
    k: int,
    model: Model[Any],
    *,
    init: Init = "auto",
    restarts: int | None = None,
    assignment: str | None = None,
    seed: int = 0,
    max_iter: int | None = None,
    tol: float = TOL,
) -> Fit:
    """`fit`, on data that is already checked."""
    k, seed = whole_number(k, "k", 1), whole_number(seed, "seed", 0)
    rows, scale = dataset.rows, dataset.scale
    rule = Assignment(assignment_name(assignment, model, rows), seed)
    if max_iter is None:
        max_iter = STOCHASTIC_ITER if rule.name == "stochastic" else MAX_ITER
    max_iter = whole_number(max_iter, "max_iter", 0)
    restarts = None if restarts is None else whole_number(restarts, "restarts", 1)
    require_positive(tol, "tol", or_zero=True)
    if rows.labels is not None and rows.labels.max() >= k:
        raise InputError(
            f"The known labels need at least {rows.labels.max() + 1} clusters, but k is {k}. "
            "Raise k."
        )

    with single_threaded_blas():
        sample = dataset.distinct_rows(k)
        notes = data_notes(dataset, k, model)
        problem = Problem(model, rows, scale, k, rule)
        if isinstance(init, str):
            name = start_name(init)
            restarts = restarts or (DEFAULT_RESTARTS if name == "auto" else 1)
            plan = Plan(name, restarts, seed, max_iter, tol)
            run = best_runs(Starter(problem, sample), [k], plan)[0].run
            if sample.sampled and restarts > 1 and k > 1:
                notes.append(
                    f"Starts were compared on a sample of {START_ROWS:,} rows, and the best "
                    "went on with all of them."
                )
            return Fit(run, dataset.encoding, notes, renumber=rows.labels is None)

        if not isinstance(init, Centers | Partition | Params):
            raise InputError(
                "`init` must be a start's name, Centers(array), Partition(labels) "
                "or the family's parameters."
            )
        if restarts not in (None, 1):
            raise InputError("A given start runs once, so it supports no restarts. Drop one.")
        start, changes = given_start(init, problem)
        run = Run(problem, start, max_iter, tol).advance()
        return Fit(run, dataset.encoding, notes + changes, renumber=False)


def seeded_runs(
    dataset: Dataset, problem: Problem, init: str, seeds: Sequence[int], max_iter: int
) -> list[Run]:
    """The runs that `fit` makes from one start of this kind and each seed, without their steps."""
    name, starter = problem.assignment.name, Starter(problem, dataset.distinct_rows(problem.k))
    with single_threaded_blas():
        starts = starter.starts([Order(problem.k, init, seed) for seed in seeds])
        problems = [replace(problem, assignment=Assignment(name, seed)) for seed in seeds]
        runs = [
            Run(*pair, max_iter, TOL, history=False) for pair in zip(problems, starts, strict=True)
        ]
        for batch in [[run] for run in runs] if name == "stochastic" else [runs]:
            advance(batch)
    return runs


def checked_model(model: object) -> Model[Any]:
    if not isinstance(model, Model):
        raise InputError(f"`model` must be a family such as emlib.Gaussian(), not {model!r}.")
    return model


def assignment_name(name: str | None, model: Model[Any], rows: Rows) -> str:
    if name is None:
        return "hard" if model.by_distance else "soft"
    if not isinstance(name, str) or name not in assignments.NAMES:
        raise InputError(f"There is no assignment {name!r}. Use soft, hard or stochastic.")
    if model.by_distance and name != "hard":
        raise InputError(f"K-means does not support {name} assignment. Use soft k-means.")
    if name == "stochastic" and rows.weights is not None:
        raise InputError(
            "Stochastic EM does not support row weights, since each copy of a row needs its own "
            "draw. Repeat the rows, or use soft or hard assignment."
        )
    return name


def data_notes(dataset: Dataset, k: int, model: Model[Any]) -> list[str]:
    """Refuse data that the model cannot fit, and say what is odd about data that it can."""
    return model.check_data(dataset.rows, k, dataset.scale) + _blank_rows(dataset.rows)


def _blank_rows(rows: Rows) -> list[str]:
    blank = 0 if rows.missing is None else int(rows.missing.all(axis=0).sum())
    if not blank:
        return []
    return [f"Rows with no values at all: {blank:,}. Nothing in them says where they belong."]
