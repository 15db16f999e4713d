"""The bundled public data sets, with their credit."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from emlib.data.reading import read_table
from emlib.data.table import Table


@dataclass(frozen=True)
class BundledTable:
    title: str
    about: str
    credit: str
    k: int  # a good number of clusters to begin with
    file: str


SAMPLES = {
    "faithful": BundledTable(
        "Old Faithful",
        "272 eruptions of the geyser: duration and wait, in minutes.",
        "Azzalini and Bowman 1990; Härdle 1991; R datasets",
        2,
        "faithful.csv",
    ),
    "iris": BundledTable(
        "Iris", "150 flowers of 3 species.", "Anderson 1935; Fisher 1936", 3, "iris.csv"
    ),
    "penguins": BundledTable(
        "Penguins",
        "344 penguins of 3 species, with some missing cells.",
        "Gorman, Williams and Fraser 2014; Horst, Hill and Gorman 2020; CC0",
        3,
        "penguins.csv",
    ),
    "wine": BundledTable(
        "Wine",
        "13 measurements of 178 wines from 3 cultivars.",
        "Aeberhard and Forina; UCI, CC BY 4.0",
        3,
        "wine.csv",
    ),
    "galaxies": BundledTable(
        "Galaxies",
        "The velocities of 82 galaxies, in km/s.",
        "Postman, Huchra and Geller 1986; Roeder 1990; R MASS",
        4,
        "galaxies.csv",
    ),
    "digits": BundledTable(
        "Binary digits",
        "1,797 handwritten digits of 8 × 8 pixels, thresholded to black or white.",
        "Alpaydin and Kaynak; UCI, CC BY 4.0",
        10,
        "digits_binary.csv",
    ),
}


@cache
def load_sample(name: str) -> Table:
    sample = SAMPLES[name]
    return replace(read_table(Path(__file__).parent / sample.file), name=sample.title)
