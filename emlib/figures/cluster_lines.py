"""A line for each cluster, as HTML: its number, its size and what marks it."""

from html import escape
from pathlib import Path

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.marks import Mark, marks, unfitted_marks
from emlib.analysis.describe.sentences import amount, share
from emlib.figures.images import average_images
from emlib.figures.style import color, ink_on, shortened
from emlib.wording import counted

STYLES = Path(__file__).with_name("clusters.css")
_FEW, _ROOMY, _CROWDED = 3, 4, 8  # clusters
_COLUMNS_OF_A_LUMP = 6
_LONGEST_TRAIT = 44  # characters
_FIGURE = "The average, or the share of these rows"


def cluster_lines(clustering: Clustering, names: tuple[str, ...] = ()) -> str:
    """The more clusters there are, the less each line says, so that all stay in sight."""
    k, images = clustering.k, average_images(clustering)
    density = "em-roomy" if k <= _ROOMY else "em-tight" if k <= _CROWDED else "em-crowded"
    density += " em-few" * (k <= _FEW)
    lines = []
    for cluster, name in enumerate(names or [""] * k):
        title = f"<b>{escape(name)}</b>" * bool(name)
        head = f'<div class="em-size">{title}{size(clustering, cluster)}</div>'
        told = images[cluster] if images else what_marks(clustering, cluster)
        lines.append(f"<li>{badge(cluster, k > 1)}<div>{head}{told}</div></li>")
    if clustering.strays:
        told = f"{counted(clustering.strays, 'stray')}, far from every {clustering.noun}"
        lines.append(f'<li>{badge(-1, False)}<div class="em-size">{told}</div></li>')
    return f'<ul class="em-lines {"em-pictured" if images else density}">{"".join(lines)}</ul>'


def badge(cluster: int, numbered: bool = True) -> str:
    look = f"background:{color(cluster)};color:{ink_on(cluster)}"
    return f'<b class="em-badge" style="{look}">{cluster + 1 if numbered else ""}</b>'


def size(clustering: Clustering, cluster: int) -> str:
    profile, weighted = clustering.profile, clustering.prepared.weights is not None
    rows, part = counted(int(profile.rows[cluster]), "row"), profile.shares[cluster]
    if clustering.k == 1:
        return f"<span>{rows}, all together</span>"
    bar = f'<i style="width:{part:.1%};background:{color(cluster)}"></i>'
    told = f"{rows} <small>{escape(share(part))}{' by weight' * weighted}</small>"
    return f'<span>{told}</span><span class="em-bar">{bar}</span>'


def what_marks(clustering: Clustering, cluster: int) -> str:
    profile, k = clustering.profile, clustering.k
    if k == 1:
        return _averages(clustering)
    if not profile.rows[cluster]:
        return '<p class="em-marks">No row is likeliest to belong here.</p>'
    own = marks(profile, cluster, 3 if k <= _FEW else 2)
    told = _joined(own) or "close to the average in every column"
    also = unfitted_marks(clustering.unfitted, cluster, 2 if k <= _FEW else 1)
    if also and k <= _CROWDED:
        told += f' <span class="em-also">Not fitted: {_joined(also)}</span>'
    return f'<p class="em-marks">{told}</p>'


def _averages(clustering: Clustering) -> str:
    columns, told = clustering.profile.columns, []
    for column in columns[:_COLUMNS_OF_A_LUMP]:
        trait = int(column.overall[:, 0].argmax())
        value = column.overall_averages[trait]
        figure = share(value) if column.levels else amount(value, 0)
        degree = "average" if column.transform.log_offset is None else "typical"
        told.append(Mark("" if column.levels else degree, column.title(trait), figure))
    more = f" and {len(columns) - len(told):,} more" * (len(columns) > len(told))
    return f'<p class="em-marks">{_joined(told)}{more}</p>'


def _joined(found: list[Mark]) -> str:
    """A line breaks between marks, not within one."""
    commas = [","] * (len(found) - 1) + [""]
    parts = zip(found, commas, strict=False)
    return " ".join(f'<span class="em-mark">{_mark(mark)}{comma}</span>' for mark, comma in parts)


def _mark(mark: Mark) -> str:
    figure = f' <small title="{_FIGURE}">({escape(mark.figure)})</small>' * bool(mark.figure)
    # A name and its level are shortened apart, so that both can still be told.
    parts = mark.trait.split(" = ", 1)
    short = " = ".join(shortened(part, _LONGEST_TRAIT // len(parts)) for part in parts)
    shown = mark.trait if len(mark.trait) <= _LONGEST_TRAIT else short
    trait = f'<b title="{escape(mark.trait)}">{escape(shown)}</b>'
    return f"{mark.degree} {trait}{figure}".strip()
