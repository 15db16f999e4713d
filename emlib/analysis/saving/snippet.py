"""A short script that reproduces a fit with the public interface alone.

Users' text enters it only through `repr`, and never in a comment.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from emlib.analysis.describe.memberships import file_name
from emlib.analysis.prepare import Prepared
from emlib.analysis.reduction import row_step
from emlib.analysis.run import Analysis, known_labels
from emlib.analysis.settings.columns import role_of
from emlib.analysis.triage.result import Triage
from emlib.data.samples import SAMPLES

_WIDTH = 88


def file_read_by(analysis: Analysis) -> str | None:
    """The file that must lie beside the script. A sample comes with the package."""
    data, name = analysis.settings.source.data, analysis.prepared.table.name
    if data in SAMPLES:
        return None
    return name if data == "upload" else file_name(name, "clusters.csv")


def snippet(result: Analysis | Triage, overrides: Mapping[str, Any] | None = None) -> str:
    """`overrides` are the options with which an upload was read."""
    read = overrides or {}
    parts = _triaging(result, read) if isinstance(result, Triage) else _clustering(result, read)
    return "\n\n".join("\n".join(lines) for lines in parts) + "\n"


def _triaging(found: Triage, overrides: Mapping[str, Any]) -> list[list[str]]:
    answer, wanted = found.answer, found.answer.settings.preparation
    considered = answer.recipe.considered
    own_file = answer.settings.source.data in (*SAMPLES, "upload")
    by_default = own_file and wanted.columns is None and wanted.label is None
    options = {
        "columns": None if by_default else list(considered),
        "weights": wanted.weight,
        "undo": list(answer.settings.grouping.undo),
        "log": list(wanted.log),
        "incomplete": "drop" * (wanted.incomplete == "drop"),
    }
    arguments = [f"{name}={value!r}" for name, value in options.items() if value]
    call = _call("found = emlib.triage", ["table", *arguments, f"seed={answer.seed}"])
    return [
        _imports(found.analysis),
        [_reading(found.analysis, overrides, considered)],
        [call + f".at({found.n_groups})" * (found.n_groups != answer.recommended)],
        [
            "rows = table.frame.assign(group=found.labels + 1)[found.labels >= 0]",
            "print(found.summary())",
        ],
    ]


def _imports(analysis: Analysis) -> list[str]:
    bundled = file_read_by(analysis) is None
    return [*["from importlib.resources import files", ""] * bundled, "import emlib"]


def _clustering(analysis: Analysis, overrides: Mapping[str, Any]) -> list[list[str]]:
    prepared, method = analysis.prepared.unreduced, analysis.settings.method
    logged = any(transform.log_offset is not None for transform in prepared.transforms.values())
    numbers = "fit.labels + 1"
    if analysis.fit.model.has_noise:
        numbers = "fit.labels + (fit.labels >= 0)  # noise stays -1"
    reducing = _reducing(analysis.prepared, analysis.settings.preparation.weight)
    return [
        [*_imports(analysis), *["import numpy as np"] * bool(logged or method.known or reducing)],
        [
            _reading(analysis, overrides, prepared.roles),
            *_rows(prepared, analysis),
            *_columns(analysis),
            *reducing,
        ],
        _fitting(analysis),
        [f'rows["cluster"] = {numbers}', 'print(rows["cluster"].value_counts().sort_index())'],
    ]


def _reading(analysis: Analysis, overrides: Mapping[str, Any], columns: Iterable[str]) -> str:
    data = analysis.settings.source.data
    source = repr(file_read_by(analysis))
    if data in SAMPLES:
        source, overrides = f'files("emlib") / "data/samples/{SAMPLES[data].file}"', {}
    elif data != "upload":
        roles = ((name, role_of(analysis.prepared.table, name)) for name in columns)
        kinds = {name: role for name, role in roles if role != "binary"}
        overrides = {"header": True, "decimal": ".", "kinds": kinds or None}
    options = [f"{name}={value!r}" for name, value in overrides.items() if value is not None]
    return _call("table = emlib.read_table", [source, *options])


def _rows(prepared: Prepared, analysis: Analysis) -> list[str]:
    wanted = analysis.settings.preparation
    how = "any" if wanted.incomplete == "drop" else "all"
    lines = [
        f"columns = {list(prepared.roles)!r}",
        f'rows = table.frame.dropna(subset=columns, how="{how}")',
    ]
    if wanted.weight:
        lines.append(f"rows = rows[rows[{wanted.weight!r}].astype(float) > 0]")
    return [*lines, "data = rows[columns]"]


def _columns(analysis: Analysis) -> list[str]:
    prepared, lines = analysis.prepared.unreduced, []
    for name, transform in prepared.transforms.items():
        if transform.log_offset is not None:
            cells = f"data[{name!r}]"
            lines.append(f"{cells} = np.log10({cells}{' + 1' * bool(transform.log_offset)})")
    if prepared.standardized:
        numeric = len(prepared.transforms)
        cells = "data" if numeric == len(prepared.roles) else f"data[columns[:{numeric}]]"
        lines += [
            f"center = {prepared.shift.tolist()!r}",
            f"spread = {prepared.scale.tolist()!r}",
            f"{cells} = ({cells} - center) / spread",
        ]
    if analysis.fit.model.support.only_continuous and any(prepared.frame.dtypes == "category"):
        lines += [
            'for name in data.select_dtypes("category"):',
            "    data[name] = data[name].cat.codes.where(data[name].notna())",
        ]
    return lines


def _reducing(prepared: Prepared, weight: str) -> list[str]:
    if prepared.reduction is None:
        return []
    numeric, names = len(prepared.unreduced.transforms), list(prepared.transforms)
    step = row_step(len(prepared.frame))
    lines = [f"values = data[columns[:{numeric}]].fillna(0).to_numpy()"]
    if prepared.unreduced.frame[list(prepared.unreduced.transforms)].isna().any(axis=None):
        lines.insert(0, "# Blanks count as average here, so their rows can differ a little.")
    rows = "values"
    if weight:
        rows = f"(values * np.sqrt(rows[[{weight!r}]].to_numpy(float)))"
    return [
        *lines,
        f"axes = np.linalg.svd({rows}[::{step}], full_matrices=False).Vh[:{len(names)}]",
        f"axes *= np.sign(axes[range({len(names)}), abs(axes).argmax(axis=1)])[:, None]",
        f"scores = dict(zip({names!r}, axes @ values.T))",
        f"data = data[columns[{numeric}:]].assign(**scores)[[*scores, *columns[{numeric}:]]]",
    ]


def _fitting(analysis: Analysis) -> list[str]:
    settings, prepared, lines = analysis.settings, analysis.prepared, []
    method = settings.method
    arguments = ["data", f"k={method.k}", f"model=emlib.{analysis.fit.model!r}"]
    if method.centers or method.moves:
        lines.append(_start(analysis))
        arguments.append("init=start")
    else:
        arguments += [f"init={method.init!r}"] * (method.init != "auto")
        arguments += [f"restarts={method.restarts}"] * (method.restarts is not None)
    arguments += [f"assignment={method.assignment!r}"] * (method.assignment != "soft")
    arguments += [f"weights=rows[{settings.preparation.weight!r}].astype(float)"] * bool(
        settings.preparation.weight
    )
    if known_labels(prepared, method.known) is not None:
        revealed = int(np.ceil(len(prepared.frame) * method.known / 100))
        lines += [
            f"classes = rows[{prepared.label!r}].factorize(sort=True)[0]",
            f"revealed = np.random.default_rng(0).permutation(len(rows)) < {revealed}",
        ]
        arguments.append("labels=np.where(revealed, classes, -1)")
    arguments += [f"max_iter={method.max_iter}"] * (method.max_iter is not None)
    return [*lines, _call("fit = emlib.fit", [*arguments, f"seed={method.seed}"])]


def _start(analysis: Analysis) -> str:
    """Where the run stood after the last change by hand."""
    model, params = analysis.fit.model, analysis.fit.states[0].params
    if model.support.continuous and model.starts_from_centers:
        return _call("start = emlib.Centers", [repr(params.to_dict()["means"])])
    values = [f"{name}={value!r}" for name, value in params.to_dict().items()]
    kind = model.params_type if model.has_noise else type(params)
    return _call(f"start = emlib.{kind.__name__}", values)


def _call(head: str, arguments: list[str]) -> str:
    line = f"{head}({', '.join(arguments)})"
    if len(line) <= _WIDTH:
        return line
    return "\n".join([f"{head}(", *(f"    {argument}," for argument in arguments), ")"])
