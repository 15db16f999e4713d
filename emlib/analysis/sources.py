"""From a source's settings to its table, and the defaults that suit it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from emlib.analysis.settings.chosen import Source
from emlib.data.columns import table_from_frame
from emlib.data.generators import GENERATORS, LABEL, column_names, generate
from emlib.data.samples import SAMPLES, load_sample
from emlib.data.table import Table
from emlib.models.errors import InputError

MAX_GENERATED_CELLS = 20_000_000


def source_table(source: Source) -> Table:
    """The table of a sample, a generator or a drawing. An upload is the caller's to hold."""
    if source.data in SAMPLES:
        return load_sample(source.data)
    if source.data == "drawn":
        rows = drawn_rows(source)
        if not len(rows):
            raise InputError("Nothing is drawn yet. Click or spray points onto Explore's plot.")
        frame = pd.DataFrame(rows, columns=column_names("numeric", rows.shape[1]))
        if source.point_groups:
            frame[LABEL] = _drawn_groups(source.point_groups, len(rows))
        return _all_used(frame, "Drawing", "numeric")
    generator = GENERATORS[source.data]
    groups, dim = source.groups or generator.groups, source.dim or generator.dim
    if source.n * dim > MAX_GENERATED_CELLS:
        raise InputError(
            f"{source.n:,} rows × {dim} columns is more than the {MAX_GENERATED_CELLS:,} cells "
            "that can be generated. Choose fewer rows or dimensions."
        )
    frame = generate(source.data, source.n, groups, source.separation, dim, source.data_seed)
    return _all_used(frame, generator.title, generator.kind)


def drawn_rows(source: Source) -> np.ndarray:
    if len(source.points) % source.drawn_dim:
        raise InputError("The drawing needs two numbers a point. Clear it and draw again.")
    return np.array(source.points, dtype=float).reshape(-1, source.drawn_dim)


def _drawn_groups(groups: tuple[int, ...], n_rows: int) -> pd.Categorical:
    if len(groups) != n_rows:
        raise InputError(
            f"The drawing has {n_rows} points, but known groups for {len(groups)}. "
            "Add or erase a point to drop the groups."
        )
    return pd.Categorical([chr(ord("A") + group) for group in groups])


def _all_used(frame: pd.DataFrame, title: str, kind: str) -> Table:
    """Mark every column as used, since three drawn points may well look like row numbers."""
    measured = [name for name in frame.columns if name != LABEL]
    kinds = dict.fromkeys(measured, "numeric") if kind in ("numeric", "counts") else None
    table = table_from_frame(frame, title, kinds=kinds)
    columns = tuple(
        replace(column, used=True, reason="", role="feature")
        if column.name in measured
        else replace(
            column, used=False, reason="the true groups, kept for comparison", role="class"
        )
        for column in table.columns
    )
    varies = LABEL in frame and table.column(LABEL).distinct > 1
    return replace(table, columns=columns, label=LABEL if varies else None)
