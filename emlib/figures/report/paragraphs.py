"""What a report says in prose, beyond the answer itself."""

from emlib import __version__
from emlib.analysis.triage import wording
from emlib.analysis.triage.result import Triage
from emlib.figures.pictures import Picture, Points
from emlib.figures.style import listed
from emlib.wording import counted

_MOST_NOTES = 40


def what_was_done(found: Triage) -> list[str]:
    """The steps of the preparation first, then all that was guessed or left out."""
    steps, warned = [step.text for step in found.steps], set(caveats(found))
    notes = [note for note in dict.fromkeys([*steps, *found.notes]) if note not in warned]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"And {counted(len(notes) - _MOST_NOTES, 'more note')}."]
    return notes or ["Nothing was changed or left out."]


def caveats(found: Triage) -> list[str]:
    general = "The answer holds for the columns that were used. Other columns may give another."
    if found.n_groups > 1:
        general += (
            f" The {found.clustering.noun}s were formed from these columns, so their differences "
            "there describe them, and are no further evidence that they exist."
        )
    return [*wording.caveats(found.answer, found.level), general]


def methods(found: Triage) -> str:
    """A paragraph for a paper or a memo."""
    answer, prepared, level = found.answer, found.prepared, found.level
    ks, k = [candidate.k for candidate in answer.ranking], len(level.params.weights)
    size = f"{counted(len(prepared.frame), 'row')} and {counted(len(found.columns), 'column')}"
    told = [f"The analysis used {size}{', with row weights' * (prepared.weights is not None)}."]
    if transforms := prepared.unreduced.transforms:
        logged = sum(each.log_offset is not None for each in transforms.values())
        done = [f"{logged:,} of them after a logarithm"] * bool(logged)
        if prepared.reduction:
            done.append(
                f"and reduced to {counted(len(prepared.transforms), 'principal component')}"
            )
        told.append(", ".join(["Numeric columns were standardized", *done]) + ".")
    rows = f" on a random {len(answer.sample.rows):,} rows" * answer.sample.partial
    counts = (
        f"{min(ks)} to {max(ks)} components" if max(ks) > min(ks) else counted(ks[0], "component")
    )
    told += [
        f"Finite mixture models with {counts} were fitted by expectation-maximization (EM){rows}, "
        "and compared by the Bayesian information criterion (BIC).",
        "Components were joined, the least separated first, and each border was tested on rows "
        "held out from the fit.",
        f"The model shown is: {found.analysis.title}, with {counted(k, 'component')} in "
        f"{counted(found.n_groups, found.clustering.noun if found.n_groups > 1 else 'group')}.",
    ]
    if found.n_groups > 1:
        told.append(
            f"Each row was assigned to the {found.clustering.noun} whose components have the "
            "largest total posterior probability."
        )
    if found.n_groups != answer.recommended:
        told.append(f"This count was chosen by hand; the recommended one is {answer.recommended}.")
    return " ".join([*told, f"Software: EM Explorer {__version__}, with the seed {answer.seed}."])


def privacy(picture: Picture) -> str:
    """What a reader of the file can learn of single rows."""
    rest = (
        "Besides, it has counts, averages, names of columns and levels, and notes "
        "that may quote a cell."
    )
    if not isinstance(picture, Points):
        return f"This file contains no rows of the data. Its pictures are histograms. {rest}"
    points = f"{counted(len(picture.x), 'row')} as points, with no names or row numbers"
    readable = "no cell can be read from it"
    if picture.columns:
        readable = f"their {listed(list(picture.columns))} can be read from it"
    return f"This file contains no table of rows. Its picture shows {points}; {readable}. {rest}"
