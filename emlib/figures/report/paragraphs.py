"""What a report says in prose, beyond the answer itself."""

from emlib import __version__
from emlib.analysis.prepare import Prepared
from emlib.analysis.result import Result
from emlib.analysis.triage import wording
from emlib.figures.pictures import Picture, Points
from emlib.figures.style import listed
from emlib.wording import counted

_MOST_NOTES = 40


def what_was_done(result: Result) -> list[str]:
    """The steps of the preparation first, then all that was guessed or left out."""
    steps, warned = [step.text for step in result.steps], set(caveats(result))
    notes = [note for note in dict.fromkeys([*steps, *result.notes]) if note not in warned]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"And {counted(len(notes) - _MOST_NOTES, 'more note')}."]
    return notes or ["Nothing was changed or left out."]


def caveats(result: Result) -> list[str]:
    general = "The answer holds for the columns that were used. Other columns may give another."
    if result.k > 1:
        general += (
            f" The {result.noun}s were formed from these columns, so their differences "
            "there describe them, and are no further evidence that they exist."
        )
    return [*result.warnings, *result.caveats, general]


def other_counts(result: Result) -> str:
    answer = result.answer
    if answer is None or result.solution is None or answer.recommended == 1:
        return ""
    told = [
        f"{count} ({answer.solutions[count].support}"
        + (", recommended)" if count == answer.recommended else ")")
        for count in answer.offered
        if count != result.k
    ]
    return f"Other counts of groups: {', '.join(told)}." if told else ""


def methods(result: Result) -> str:
    """A paragraph for a paper or a memo."""
    prepared, analysis, noun = result.prepared, result.analysis, result.noun
    size = f"{counted(len(prepared.frame), 'row')} and {counted(len(result.columns), 'column')}"
    told = [f"The analysis used {size}{'' if prepared.weights is None else ', with row weights'}."]
    told += _transforms(prepared)
    model = f"{analysis.title}, with {counted(analysis.fit.k, 'component')}"
    if result.answer and result.solution:
        told += wording.method(result.answer, result.solution)
        model += f" in {counted(result.k, noun if result.k > 1 else 'group')}"
    else:
        told.append("The model was chosen by hand, and fitted by expectation-maximization (EM).")
    told.append(f"The model shown is: {model}.")
    if result.k > 1:
        told.append(f"Each row was assigned to its most probable {noun}.")
    return " ".join([*told, f"Software: EM Explorer {__version__}, with the seed {analysis.seed}."])


def _transforms(prepared: Prepared) -> list[str]:
    plain, done = prepared.unreduced, []
    if logged := sum(each.log_offset is not None for each in plain.transforms.values()):
        done.append(f"Logarithms were taken of {counted(logged, 'column')}.")
    if plain.standardized:
        # Before a reduction, triage may scale by the range instead.
        how = "centered and scaled" if prepared.reduction else "standardized"
        done.append(f"Numeric columns were {how}.")
    if prepared.reduction:
        components = counted(len(prepared.transforms), "principal component")
        done.append(f"The columns were reduced to {components}.")
    return done


def privacy(result: Result, picture: Picture) -> str:
    """What a reader of the file can learn of single rows."""
    rest = (
        "Besides, it has counts, means, names of columns and levels, and notes "
        "that may quote a cell."
    )
    named = ""
    if result.stray_names or (result.k > 1 and any(result.typical)):
        named = f"It holds the names of typical rows and strays, from “{result.name_column}”. "
    if not isinstance(picture, Points):
        return f"This file contains no rows of the data. {named}Its pictures are histograms. {rest}"
    points = f"{counted(len(picture.x), 'row')} as points, with no names or row numbers"
    readable = "no cell can be read from it"
    if picture.columns:
        readable = f"their {listed(list(picture.columns))} can be read from it"
    shown = f"Its picture shows {points}; {readable}."
    return f"This file contains no table of rows. {named}{shown} {rest}"
