"""Fits of an untidy table, one for each way that a model can be set up."""

from functools import cache

from emlib import read_table
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from tests.support.mixtures import MCLUST

MODELS = MCLUST.parent / "models"
SHOP = MODELS / "shop.csv"
NUMBERS = ("spend", "visits", "age")
SETUPS = {
    "gaussian": {"columns": NUMBERS, "log": ("spend", "visits")},
    "diagonal": {"columns": NUMBERS, "covariance": "diag", "incomplete": "drop"},
    "kmeans": {"columns": NUMBERS, "model": "kmeans", "weight": "households"},
    "soft-kmeans": {"columns": NUMBERS, "model": "soft-kmeans"},
    "student-t": {"columns": NUMBERS, "model": "student-t", "standardize": True},
    "bernoulli": {"columns": ("member", "online", "coupon")},
    "binomial": {"columns": ("visits",), "model": "binomial"},
    "categorical": {"columns": ("region", "member", "online", "coupon")},
    "mixed": {"columns": ("region", "spend", "member", "age"), "log": ("spend",)},
}


@cache
def shop():
    return read_table(SHOP)


def shop_analysis(**changes):
    return analyze(shop(), DEFAULTS.but(**{"data": "upload", "k": 2, "init": "auto"} | changes))
