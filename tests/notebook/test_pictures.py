import base64
import gzip
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import emlib
from tests.support.chromium import ROOT
from tests.support.families import FAMILIES
from tests.support.mixtures import SAMPLES, pair
from tests.support.runs import unpack


def content_of(animation, folder):
    animation.save(folder / "run.html")
    text = re.search(r'payload = await bytes\("(.*)"', (folder / "run.html").read_text("utf-8"))[1]
    return unpack(gzip.decompress(base64.b64decode(text)))


EACH = {type(family.model): family for family in FAMILIES}.values()
ALONE = [
    (family, 1) for family in EACH if not isinstance(family.model, emlib.Mixed | emlib.Regression)
]


@pytest.mark.parametrize(("family", "d"), [*((family, None) for family in EACH), *ALONE], ids=str)
def test_every_family_is_plotted_and_played(family, d, tmp_path):
    data = family.draw(90)[0][:, :d]
    data[::9, 0] = np.nan
    fit = family.fit(data, 2, init="k-means++", max_iter=3, tol=0)
    assert "Cluster 2" in emlib.plot(fit).to_json()
    run = content_of(emlib.animate(fit), tmp_path)["runs"][0]
    assert_allclose([frame["value"] for frame in run["frames"]][-1], fit.steps[-1].objective)


def test_the_plot_has_each_clusters_rows_and_its_95_percent_ellipse():
    frame = pd.read_csv(SAMPLES / "iris.csv").select_dtypes(float)
    fit, axes = emlib.fit(frame, 3), [3, 0]
    figure = emlib.plot(fit, frame.columns[axes])
    assert [figure.layout.xaxis.title.text, figure.layout.yaxis.title.text] == list(
        frame.columns[axes]
    )
    for cluster in range(3):
        rows, _, outer, _ = figure.select_traces({"name": f"Cluster {cluster + 1}"})
        assert sorted(rows.customdata) == np.flatnonzero(fit.labels == cluster).tolist()
        assert_allclose(np.c_[rows.x, rows.y], frame.iloc[rows.customdata, axes])
        offsets = np.c_[outer.x, outer.y] - fit.params.means[cluster, axes]
        precision = np.linalg.inv(fit.params.covariances[cluster][np.ix_(axes, axes)])
        assert_allclose(((offsets @ precision) * offsets).sum(axis=1), stats.chi2(2).ppf(0.95))


def test_a_selections_plot_rings_its_winner():
    choice = emlib.select(pair(), range(1, 4), models=[emlib.Gaussian(), emlib.Gaussian("tied")])
    (ring,) = emlib.plot(choice).select_traces({"name": "chosen"})
    assert (ring.x[0], ring.y[0]) == (2, pytest.approx(choice.table.bic.min()))


def test_names_stay_text_in_a_plot():
    figure = emlib.plot(emlib.fit(pd.DataFrame(pair(), columns=["<b>a", "$b$"]), 2))
    assert (figure.layout.xaxis.title.text, figure.layout.yaxis.title.text) == (
        "&lt;b&gt;a",
        "&#36;b&#36;",
    )


def test_refusals(tmp_path):
    fit = emlib.fit(pair(), 2)
    for draw in (emlib.plot, emlib.animate):
        with pytest.raises(emlib.InputError, match="not ndarray"):
            draw(pair())
        for columns in (["x1", "nope"], "x1", ["x1", "x1"], 3):
            with pytest.raises(emlib.InputError, match="two of “x1” and “x2”"):
                draw(fit, columns)
    with pytest.raises(emlib.InputError, match="Cannot write"):
        emlib.animate(fit).save(tmp_path / "absent" / "run.html")


def test_pictures_need_no_streamlit():
    script = (
        "import sys, emlib; fit = emlib.fit([1, 2, 3.5, 4], 1); emlib.plot(fit); "
        "emlib.animate(fit)._repr_html_(); sys.exit('streamlit' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
