"""Fits that version 0.2.0 pickled, one of each family, beside their data and what they gave."""

import pickle
from pathlib import Path

from numpy.testing import assert_allclose

PICKLED = Path(__file__).parents[1] / "fixtures" / "pickles" / "fits_0.2.0.pickle"


def test_pickled_fits_load_and_score_as_they_did():
    fits = pickle.loads(PICKLED.read_bytes())
    assert len(fits) == 12
    for data, fit, probabilities, bic in fits:
        assert_allclose(fit.predict_proba(data), probabilities, atol=1e-9)
        assert_allclose(fit.bic, bic)
        assert fit.steps[-1].responsibilities().shape == (2, len(data))
        assert "in 12 rows" in fit.summary()
