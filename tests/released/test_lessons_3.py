"""The links to the parts of lessons, from version 0.3. Each opens the part that it names."""

import pytest

PARTS = {
    "by-hand": ["k-means", "em", "three-points", "three-bells"],
    "on-a-line": ["eight-points", "two-points", "galaxies"],
    "hard-to-soft": ["soft-k-means", "hard-em"],
    "two-coins": ["known", "hidden", "two-starts", "ten-tosses"],
    "why-em-climbs": ["one-free-mean"],
    "the-landscape": ["two-peaks", "a-race", "overlap"],
    "local-optima": ["starts", "a-far-center"],
    "singularities": ["a-lone-point", "a-prior"],
    "shapes-and-outliers": ["long", "curved", "outliers"],
    "how-many-clusters": ["fit", "new-rows", "bic", "fading"],
    "components-and-groups": ["a-lump", "moons", "the-dip"],
    "filling-in-the-blanks": ["unweighed-penguins", "half-a-digit"],
    "lines-not-lumps": ["crossing-lines", "against-lumps"],
    "picture-in-k-colors": ["pixels"],
}
NAMES = ["the-landscape", "filling-in-the-blanks", "lines-not-lumps"]
NAMES += [*(f"{lesson}.{part}" for lesson in PARTS for part in PARTS[lesson])]


@pytest.mark.parametrize("name", NAMES)
def test_a_link_opens_as_it_was_written(name, visit):
    page = visit(f"/learn?lesson={name}")
    assert page.complaints == [] and page.query == {"lesson": [name]}
