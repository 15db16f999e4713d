"""What becomes of each column. Every list of columns says it from here, so that all agree."""

from dataclasses import dataclass

from emlib.analysis.settings.columns import chosen_columns, chosen_label, triage_columns
from emlib.data.table import Column, Table
from emlib.ui.session import current, state


@dataclass(frozen=True)
class Use:
    fitted: bool
    remark: str = ""  # how it is fitted, or why it is not
    step: str = ""  # the name of the step that left it out


def of(table: Table) -> dict[str, Use]:
    """How each column is used: by the answer once that is known, and until then by the settings."""
    wanted, triage = state.settings().preparation, current.known_triage()
    by_default = triage_columns if current.rests_on_triage() else chosen_columns
    chosen = fitted = set(by_default(table, wanted))
    label = wanted.label if wanted.label is not None else chosen_label(table, wanted)
    logged, last_step = set(wanted.log), {}
    if triage:
        transforms = triage.prepared.unreduced.transforms
        chosen, fitted = set(triage.answer.recipe.considered), set(triage.columns)
        logged = {name for name, each in transforms.items() if each.log_offset is not None}
        last_step = {name: step for step in triage.steps if step.done for name in step.columns}

    def use(column: Column) -> Use:
        name = column.name
        if name in fitted and column.distinct > 1:
            return Use(True, "logarithm" if name in logged else "")
        if name == wanted.weight:
            return Use(False, "it weighs the rows")
        if name in chosen and column.distinct > 1:
            step = last_step.get(name)
            return Use(False, "left out by the preparation", step.name if step else "")
        if name == label:
            return Use(False, "kept aside to compare with")
        return Use(
            False,
            "" if column.used or column.role == "feature" or name == table.label else column.reason,
        )

    return {column.name: use(column) for column in table.columns}


def choose(names: list[str]) -> None:
    """Have exactly these fitted. A step that had left one of them out is undone."""
    uses, undo = of(current.table()), state.settings().grouping.undo
    undo = tuple(dict.fromkeys([*undo, *(uses[name].step for name in names if uses[name].step)]))
    still_left_out = [name for name, use in uses.items() if use.step and use.step not in undo]
    offered = {*names, *still_left_out}
    state.change(columns=tuple(name for name in uses if name in offered), undo=undo)
