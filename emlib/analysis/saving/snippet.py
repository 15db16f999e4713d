"""A short script that reproduces a fit with the public interface alone.

Users' text enters it only through `repr`, and never in a comment.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from emlib.analysis.describe.memberships import file_name
from emlib.analysis.prepare import Prepared
from emlib.analysis.reduction import row_step
from emlib.analysis.result import Result
from emlib.analysis.run import Analysis, known_labels
from emlib.analysis.settings.columns import role_of
from emlib.analysis.triage.answer import Answer
from emlib.data.samples import SAMPLES
from emlib.data.table import Table

_WIDTH = 88


def file_read_by(result: Result) -> str | None:
    """The file that must lie beside the script. A sample comes with the package."""
    data, name = result.analysis.settings.source.data, result.prepared.table.name
    if data in SAMPLES:
        return None
    return name if data == "upload" else file_name(name, "clusters.csv")


def snippet(result: Result, overrides: Mapping[str, Any] | None = None) -> str:
    """`overrides` are the options with which an upload was read."""
    analysis, answer = result.analysis, result.answer
    columns = answer.recipe.considered if answer else result.prepared.unreduced.roles
    parts = [[_reading(result, overrides or {}, columns), *_reshaping(result.prepared.table)]]
    if answer is None:
        reducing = _reducing(result.prepared, analysis.settings.preparation.weight)
        parts[0] += [*_rows(analysis), *_columns(analysis), *reducing]
        parts += _fitting(analysis, _weights(analysis))
    elif result.solution is None:
        rows = ["rows = table.frame.iloc[found.prepared.positions]", "data = found.prepared.frame"]
        parts += [[_triaging(answer), *rows, *_coding(analysis)]]
        weighted = result.prepared.weights is not None
        parts += _fitting(analysis, "found.prepared.weights" if weighted else "")
    else:
        count = "" if result.k == answer.recommended else f".at({result.k})"
        rows = ["rows = table.frame.assign(group=found.labels + 1)[found.labels >= 0]"]
        parts += [[_triaging(answer) + count], [*rows, "print(found.summary())"]]
    imports = ["import emlib"]
    if file_read_by(result) is None:
        imports = ["from importlib.resources import files", "", *imports]
    body = "\n\n".join("\n".join(lines) for lines in parts)
    if "np." in body:
        imports.append("import numpy as np")
    return "\n".join([*imports, "", body, ""])


def _triaging(answer: Answer) -> str:
    wanted = answer.settings.preparation
    own_file = answer.settings.source.data in (*SAMPLES, "upload")
    by_default = own_file and wanted.columns is None and wanted.label is None
    options = {
        "columns": None if by_default else list(answer.recipe.considered),
        "weights": wanted.weight,
        "undo": list(answer.settings.grouping.undo),
        "log": list(wanted.log),
        "incomplete": "drop" if wanted.incomplete == "drop" else None,
    }
    arguments = [f"{name}={value!r}" for name, value in options.items() if value]
    return _call("found = emlib.triage", ["table", *arguments, f"seed={answer.seed}"])


def _reading(result: Result, overrides: Mapping[str, Any], columns: Iterable[str]) -> str:
    data = result.analysis.settings.source.data
    source = repr(file_read_by(result))
    if data in SAMPLES:
        source, overrides = f'files("emlib") / "data/samples/{SAMPLES[data].file}"', {}
    elif data != "upload" and result.prepared.table.origin is None:
        roles = ((name, role_of(result.prepared.table, name)) for name in columns)
        kinds = {name: role for name, role in roles if role != "binary"}
        overrides = {"header": True, "decimal": ".", "kinds": kinds or None}
    options = [f"{name}={value!r}" for name, value in overrides.items() if value is not None]
    return _call("table = emlib.read_table", [source, *options])


def _reshaping(table: Table) -> list[str]:
    if table.origin is None:
        return []
    reshape = table.origin.reshape
    options = {"per": reshape.per, "pivot": reshape.pivot, "transpose": reshape.transpose}
    arguments = [f"{name}={value!r}" for name, value in options.items() if value]
    return [*_reshaping(table.origin.table), _call("table = emlib.reshape", ["table", *arguments])]


def _rows(analysis: Analysis) -> list[str]:
    prepared, wanted = analysis.prepared.unreduced, analysis.settings.preparation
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
            lines.append(f"{cells} = np.log10({cells}{' + 1' if transform.log_offset else ''})")
    if prepared.standardized:
        numeric = len(prepared.transforms)
        cells = "data" if numeric == len(prepared.roles) else f"data[columns[:{numeric}]]"
        lines += [
            f"center = {prepared.shift.tolist()!r}",
            f"spread = {prepared.scale.tolist()!r}",
            f"{cells} = ({cells} - center) / spread",
        ]
    return [*lines, *_coding(analysis)]


def _coding(analysis: Analysis) -> list[str]:
    """A model of numbers sees a yes-or-no column as 0 and 1."""
    has_levels = any(analysis.prepared.frame.dtypes == "category")
    if not (has_levels and analysis.fit.model.support.only_continuous):
        return []
    return [
        'for name in data.select_dtypes("category"):',
        "    data[name] = data[name].cat.codes.where(data[name].notna())",
    ]


def _weights(analysis: Analysis) -> str:
    name = analysis.settings.preparation.weight
    return f"rows[{name!r}].astype(float)" if name else ""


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


def _fitting(analysis: Analysis, weights: str) -> list[list[str]]:
    prepared, method, lines = analysis.prepared, analysis.settings.method, []
    arguments = ["data", f"k={method.k}", f"model=emlib.{analysis.fit.model!r}"]
    if method.centers or method.moves:
        lines.append(_start(analysis))
        arguments.append("init=start")
    else:
        if method.init != "auto":
            arguments.append(f"init={method.init!r}")
        if method.restarts is not None:
            arguments.append(f"restarts={method.restarts}")
    if method.assignment != "soft":
        arguments.append(f"assignment={method.assignment!r}")
    if weights:
        arguments.append(f"weights={weights}")
    if known_labels(prepared, method.known) is not None:
        revealed = int(np.ceil(len(prepared.frame) * method.known / 100))
        lines += [
            f"classes = rows[{prepared.label!r}].factorize(sort=True)[0]",
            f"revealed = np.random.default_rng(0).permutation(len(rows)) < {revealed}",
        ]
        arguments.append("labels=np.where(revealed, classes, -1)")
    if method.max_iter is not None:
        arguments.append(f"max_iter={method.max_iter}")
    numbers = "fit.labels + 1"
    if analysis.fit.model.has_noise:
        numbers = "fit.labels + (fit.labels >= 0)  # noise stays -1"
    return [
        [*lines, _call("fit = emlib.fit", [*arguments, f"seed={method.seed}"])],
        [f'rows["cluster"] = {numbers}', 'print(rows["cluster"].value_counts().sort_index())'],
    ]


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
