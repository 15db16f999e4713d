"""Each step is taken where it should be, is named, and can be undone."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score

import emlib
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.settings.chosen import DEFAULTS, STEPS
from emlib.analysis.triage.answer import find_groups
from emlib.analysis.triage.irrelevant import irrelevant_columns
from emlib.analysis.triage.logarithms import log_offset
from emlib.analysis.triage.outliers import wild_rows
from emlib.analysis.triage.steps import PreparationStep
from emlib.data.columns import table_from_frame
from tests.support.mixtures import pair, refusal

SIDES = np.repeat([0, 1], 100)


def rng():
    return np.random.default_rng(1)


def frame_of(*parts):
    return pd.DataFrame(np.column_stack(parts)).add_prefix("c")


def ratings():
    trait = rng().normal(size=(300, 1))
    scores = 3.3 + trait + np.random.default_rng(2).normal(0, 0.8, (300, 8))
    return frame_of(np.clip(scores.round(), 1, 5))


def codes():
    return frame_of(np.where(rng().random((200, 8)) < 0.85, SIDES[:, None], 2))


TABLES = {
    "few-values": lambda: frame_of(pair(), rng().choice([1, 2, 3], 200, p=[0.45, 0.1, 0.45])),
    "codes": codes,
    "outliers": lambda: frame_of(np.vstack([pair()[:-1] + 50, [99_999, 50]])),
    "log": lambda: frame_of(np.exp(pair() * [0.5, 1])),
    "noise": lambda: frame_of(pair() @ [[1, 1], [-1, 1]], rng().normal(size=(200, 20))),
    "reduce": lambda: frame_of(rng().normal(size=(200, 30)) + 1.5 * SIDES[:, None]),
}


def recipe(frame, weights=None, **changes):
    return find_groups(table_from_frame(frame, "t"), DEFAULTS.but(**changes), 0, weights).recipe


@pytest.mark.parametrize("step", TABLES)
def test_a_step_lets_the_groups_show_and_is_told(step):
    found = emlib.triage(TABLES[step]())
    assert [(each.name, each.done) for each in found.steps] == [(step, True)]
    assert (found.finding, found.n_groups) == ("groups", 2)
    assert adjusted_rand_score(SIDES, found.labels) > 0.95
    assert found.steps[0].text in found.notes


@pytest.mark.parametrize("step", TABLES)
def test_an_undone_step_stays_listed_and_changes_what_is_fitted(step):
    table = table_from_frame(TABLES[step](), "t")
    done, undone = (recipe(table.frame, undo=undo) for undo in ((), (step,)))
    assert (undone.steps[0].name, undone.steps[0].done) == (step, False)
    assert not done.applied_to(table).frame.equals(undone.applied_to(table).frame)


def test_every_step_of_a_link_has_its_words():
    taken = set(STEPS) - {"ratings"}
    texts = {PreparationStep(name, ("a",), done).text for name in taken for done in (True, False)}
    assert len(texts) == 2 * len(taken)


@pytest.mark.parametrize("undo", [(), ("ratings",)])
def test_rating_scales_of_one_trait_make_no_groups(undo):
    assert emlib.triage(ratings(), undo=undo).finding == "none"


def test_codes_beside_one_lump_make_no_groups():
    lump = rng().normal(size=(300, 2))
    uneven = np.repeat(np.arange(1, 15), [60, 2, 3, 50, 1, 2, 70, 4, 2, 45, 3, 1, 55, 2])
    few = np.random.default_rng(2).choice([1, 2, 3], 300, p=[0.45, 0.1, 0.45])
    found = emlib.triage(frame_of(lump, rng().permutation(uneven), few))
    assert (found.finding, found.columns) == ("none", ("c0", "c1", "c2"))


def test_a_wild_row_is_in_no_group_for_the_saved_model_too():
    frame = TABLES["outliers"]()
    found = emlib.triage(frame)
    scored = emlib.load_model(model_as_json(found.result)).scores(frame).memberships
    assert np.flatnonzero(found.labels < 0).tolist() == [199]
    assert_array_equal(scored.labels, found.labels)


def test_neither_a_long_tail_nor_a_small_far_group_is_wild():
    far = rng().normal(size=1_000) + 100 * (np.arange(1_000) < 30)
    assert not wild_rows(np.c_[rng().lognormal(0, 2, 1_000), far])[0].any()


def test_a_logarithm_of_a_column_that_is_not_in_use_is_not_passed_over_in_silence():
    found = emlib.triage(frame_of(pair(), np.arange(200) % 17), columns=[0, 1], log=[2])
    assert "Took no logarithm of “c2”, which is not in use." in found.notes


def test_weights_that_are_not_rescaled_count_as_rows():
    halves = np.full(200, 0.5)
    undone, done = (emlib.triage(pair(), weights=halves, undo=u) for u in ("weights", ()))
    assert (len(undone.answer.sample.rows), len(done.answer.sample.rows)) == (100, 200)
    assert "rescaled" in refusal(lambda: emlib.triage(pair(), weights=halves / 100, undo="weights"))


def test_a_far_group_is_no_reason_for_a_logarithm():
    values = rng().normal(5, 1.5, (400, 1)).clip(0.1) + 30 * (np.arange(400) < 40)[:, None]
    assert recipe(frame_of(values)).steps == ()


def test_zeros_are_moved_by_as_much_as_the_small_values_are():
    assert log_offset(np.array([0, 0, 200, 300, 5_000, 90_000.0])) == 300
    assert log_offset(np.array([0.5, 2])) == 0


def test_columns_whose_zeros_are_moved_alike_share_a_note():
    amounts = frame_of(np.floor(rng().lognormal(1, 1.3, (60, 3))))
    moved = [note for note in emlib.triage(amounts, log=range(3)).notes if "zeros" in note]
    assert moved == ["Because of zeros in “c0”, “c1” and “c2”, the logarithm is of the value + 2."]


@pytest.mark.parametrize("shape", ["ring", "grid"])
def test_uncorrelated_columns_with_structure_are_not_noise(shape):
    angles, noise = rng().uniform(0, 2 * np.pi, 400), np.random.default_rng(2).random((400, 12))
    signal = {
        "ring": np.c_[np.cos(angles), np.sin(angles)] + rng().normal(0, 0.1, (400, 2)),
        "grid": rng().integers(2, size=(400, 2))
        + np.random.default_rng(3).normal(0, 0.15, (400, 2)),
    }[shape]
    assert np.flatnonzero(~irrelevant_columns(np.c_[signal, noise])).tolist() == [0, 1]


def test_pure_noise_is_seldom_taken_for_signal():
    tables = (np.random.default_rng(seed).random((200, 8)) for seed in range(200))
    assert sum(irrelevant_columns(table).any() for table in tables) <= 8


def test_weights_that_add_up_to_one_are_as_no_weights():
    plain, weighted = emlib.triage(pair()), emlib.triage(pair(), weights=np.full(200, 1 / 200))
    assert [step.name for step in weighted.steps] == ["weights"]
    assert_allclose(weighted.probabilities, plain.probabilities, atol=1e-6)


def test_whole_weights_count_rows():
    grid, counts = np.unique((pair() * 2).round(), axis=0, return_counts=True)
    repeated = emlib.triage(np.repeat(grid, counts, axis=0))
    weighted = emlib.triage(grid, weights=counts)
    assert_allclose(np.repeat(weighted.probabilities, counts, 0), repeated.probabilities, atol=1e-6)


def test_neither_units_nor_the_order_of_rows_matter():
    order = rng().permutation(200)
    changed = emlib.triage(pair()[order] * [1e6, 1e-4] - [1e7, 1])
    assert_array_equal(changed.labels, emlib.triage(pair()).labels[order])
