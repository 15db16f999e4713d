"""A line for each cluster, as HTML: its number, its size and what marks it."""

from html import escape
from pathlib import Path

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.descriptions import equation, other_marks, telling_marks
from emlib.analysis.describe.marks import MOST_MARKS, Mark, figure
from emlib.analysis.describe.sentences import share
from emlib.analysis.prepare import WILD
from emlib.figures.images import average_images
from emlib.figures.style import color, ink_on, shortened
from emlib.wording import counted

STYLES = Path(__file__).with_name("clusters.css")
_FEW, _ROOMY, _CROWDED = 3, 4, 8  # clusters
_COLUMNS_OF_A_LUMP = 6
_STRAYS_NAMED = 6
_LONGEST_NAME = 80  # characters; a survey's question can fill a paragraph
_ALSO = "Columns that had no say in the answer"


def cluster_lines(clustering: Clustering, names: tuple[str, ...] = ()) -> str:
    """The more clusters there are, the less each line says, so that all stay in sight."""
    k, images = clustering.k, average_images(clustering)
    lines = []
    for cluster, name in enumerate(names or [""] * k):
        title = f"<b>{escape(name)}</b>" if name else ""
        head = f'<div class="em-size">{title}{size(clustering, cluster)}</div>'
        told = images[cluster] if images else what_marks(clustering, cluster)
        lines.append(f"<li>{badge(cluster, k > 1)}<div>{head}{told}</div></li>")
    if told := _strays(clustering):
        lines.append(f"<li>{badge(-1, False)}<div>{told}</div></li>")
    return f'<ul class="em-lines {"em-pictured" if images else _density(k)}">{"".join(lines)}</ul>'


def _density(k: int) -> str:
    if k <= _ROOMY:
        return "em-roomy em-few" if k <= _FEW else "em-roomy"
    return "em-tight" if k <= _CROWDED else "em-crowded"


def _strays(clustering: Clustering) -> str:
    names, count = clustering.stray_names, clustering.strays
    count += len(clustering.prepared.left_out.get(WILD, ()))
    if not count:
        return ""
    told = f'<div class="em-size">{counted(count, "stray")}, far from every {clustering.noun}</div>'
    return f'{told}<p class="em-marks">{_names(names, _STRAYS_NAMED)}</p>' if names else told


def _names(names: list[str], most: int) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return escape(", ".join(shortened(name, _LONGEST_NAME) for name in names[:most]) + more)


def badge(cluster: int, numbered: bool = True) -> str:
    look = f"background:{color(cluster)};color:{ink_on(cluster)}"
    return f'<b class="em-badge" style="{look}">{cluster + 1 if numbered else ""}</b>'


def size(clustering: Clustering, cluster: int) -> str:
    profile, weighted = clustering.profile, clustering.prepared.weights is not None
    rows, part = counted(int(profile.rows[cluster]), "row"), profile.proportions[cluster]
    if clustering.k == 1:
        return f"<span>{rows}, all together</span>"
    bar = f'<i style="width:{part:.1%};background:{color(cluster)}"></i>'
    told = f"{rows} <small>{escape(share(part))}{' by weight' if weighted else ''}</small>"
    return f'<span>{told}</span><span class="em-bar">{bar}</span>'


def what_marks(clustering: Clustering, cluster: int) -> str:
    profile, k = clustering.profile, clustering.k
    if profile.rows[cluster] and (line := equation(clustering, cluster)):
        return f'<p class="em-marks">{escape(line)}</p>'
    if k == 1:
        return _averages(clustering)
    if not profile.rows[cluster]:
        return '<p class="em-marks">No row is likeliest to belong here.</p>'
    own = telling_marks(clustering, cluster, MOST_MARKS if k <= _FEW else 2)
    told = _joined(own, clustering) or "close to the mean in every column"
    also = other_marks(clustering, cluster, 2 if k <= _FEW else 1)
    if also and k <= _CROWDED:
        told += f' <span class="em-also" title="{_ALSO}">Also: {_joined(also, clustering)}</span>'
    if (typical := clustering.typical[cluster]) and k <= _CROWDED:
        shown = typical if k <= _ROOMY else typical[:2]
        told += f' <span class="em-also">Typical: {_names(shown, len(shown))}</span>'
    return f'<p class="em-marks">{told}</p>'


def _averages(clustering: Clustering) -> str:
    columns, told = clustering.profile.columns, []
    for column in columns[:_COLUMNS_OF_A_LUMP]:
        trait = int(column.overall_averages.argmax())
        value, is_share = column.overall_averages[trait], bool(column.levels)
        text = figure(value, 0, is_share, column.counts[0], clustering.profile.rows[0])
        told.append(Mark("" if is_share else "mean", column.title(trait), text, is_share=is_share))
    more = f" and {len(columns) - len(told):,} more" if len(columns) > len(told) else ""
    return f'<p class="em-marks">{_joined(told, clustering)}{more}</p>'


def _joined(found: list[Mark], clustering: Clustering) -> str:
    """A line breaks between marks, not within one."""
    texts = [_mark(mark, clustering) for mark in found]
    texts[:-1] = [f"{text}," for text in texts[:-1]]
    return " ".join(f'<span class="em-mark">{text}</span>' for text in texts)


def _mark(mark: Mark, clustering: Clustering) -> str:
    # A name and its level are shortened apart, so that both can still be told.
    shown = " = ".join(shortened(part, _LONGEST_NAME) for part in mark.trait.split(" = ", 1))
    words = [mark.degree, f'<b title="{escape(mark.trait)}">{escape(shown)}</b>']
    if mark.figure:
        named = "" if mark.is_share or mark.degree == "mean" else "mean "
        words.append(f"<small>({named}{escape(mark.figure)})</small>")
    if mark.neighbor is not None and clustering.k > 2:
        words.append(f"than {clustering.noun}&nbsp;{mark.neighbor + 1}")
    return " ".join(filter(None, words))
