"""Prepared rows in the guise of a table, so that any fit or search can run on them unchanged."""

from dataclasses import dataclass, field, replace
from functools import partial

from emlib.analysis.prepare import Prepared
from emlib.analysis.settings.chosen import Preparation, Settings
from emlib.data.table import Column, Table


@dataclass(frozen=True, eq=False)
class PreparedTable(Table):
    """Its columns are those that are fitted. `run.prepared_for` gives `prepared` back as it is."""

    prepared: Prepared = field(kw_only=True, repr=False)


def prepared_table(prepared: Prepared, digest: str) -> PreparedTable:
    """`digest` must tell this preparation of this table from every other."""
    source, frame = prepared.table, prepared.frame
    columns = [
        Column(name, role, True, int(frame[name].isna().sum()), None, "", frame[name].nunique())
        for name, role in prepared.roles.items()
    ]
    if prepared.label and prepared.label not in prepared.roles:
        columns.append(replace(source.column(prepared.label), used=False))
        frame = frame.assign(**{prepared.label: prepared.original(prepared.label)})
    return PreparedTable(
        name=source.name,
        frame=frame,
        columns=tuple(columns),
        notes=(),
        label=prepared.label,
        reading=source.reading,
        originals=list,
        fingerprint=partial(str, digest),
        prepared=prepared,
    )


def already_prepared(settings: Settings) -> Settings:
    """The settings for a `PreparedTable`, whose columns need nothing more."""
    return replace(settings.but(), preparation=Preparation(standardize=False))
