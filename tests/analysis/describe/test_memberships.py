import io
from functools import partial

import pandas as pd
import pytest

from emlib.analysis.describe.memberships import memberships_of
from emlib.data.export import rows_as_csv, rows_as_excel
from tests.support.runs import analysis_of


@pytest.mark.parametrize(
    ("write", "read"),
    [(rows_as_csv, pd.read_csv), (rows_as_excel, partial(pd.read_excel, engine="openpyxl"))],
)
def test_exported_clusters_count_from_1_like_their_probabilities_and_names(write, read):
    analysis = analysis_of(data="iris", k=3)
    added = memberships_of(analysis).columns(["first", "", "third"])
    rows = read(io.BytesIO(write(analysis.prepared.table, added)))
    assert rows.cluster.tolist() == (analysis.fit.labels + 1).tolist()
    likeliest = rows.filter(like="probability_").idxmax(axis=1)
    assert likeliest.tolist() == [f"probability_{cluster}" for cluster in rows.cluster]
    names = dict(zip(rows.cluster, rows.cluster_name, strict=True))
    assert names == {1: "first", 2: "Cluster 2", 3: "third"}
