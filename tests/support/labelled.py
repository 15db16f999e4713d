"""Clusters that a test sets itself, so that their description depends on no search."""

import numpy as np

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.data.columns import table_from_frame


def labelled(frame, labels, **settings):
    settings = DEFAULTS.but(data="upload", k=1, max_iter=1, **settings)
    analysis = analyze(table_from_frame(frame, "table"), settings)
    labels = np.asarray(labels)[analysis.prepared.positions]
    return Clustering(analysis, ((0,),) * (labels.max() + 1), labels)
