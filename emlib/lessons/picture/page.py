"""The lesson's words, controls and question."""

from bisect import bisect
from functools import partial

import numpy as np
import streamlit as st

from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, shelf, slider, table
from emlib.lessons.picture import numbers, own_picture
from emlib.lessons.picture.figure import repainted
from emlib.lessons.picture.numbers import Palette
from emlib.ui.session import jobs
from emlib.wording import counted

_PROPORTIONS = (0.5, 0.9)
_FIRST_K = 6
_CREDIT = "Eileen Collins, astronaut. NASA, public domain."
_PHOTOGRAPH = jobs.Work("photograph", "Repainting", brief=True)


def _exhibit() -> Exhibit:
    k = int(slider("Number of colors, K", numbers.KS, _FIRST_K, "colors"))
    own = own_picture.chosen()
    if own is None:
        shown, notes = numbers.photograph(), [_CREDIT]
        recording, palette = jobs.result(_PHOTOGRAPH, k, repainted, shown, k, shared=True)
    else:
        notes = list(own.notes)
        recording, palette = own_picture.repainting(own, k)
    used = len(palette.colors)
    if used < k:
        notes.append(f"The picture has only {used} colors, so K is {used}.")
    low, high = (f"{share:.0%}" for share in _PROPORTIONS)
    question = Question(
        f"The picture has {palette.distinct:,} different colors. How much of their variance will "
        f"{used} colors keep?",
        [f"Under {low}", f"{low} to {high}", f"Over {high}"],
        bisect(_PROPORTIONS, palette.kept),
        f"They keep {palette.kept:.1%}, and a pixel then takes {counted(palette.bits, 'bit')} in "
        "place of 24. The centers go where the pixels are many, so a rare color is the first to "
        "be lost.",
    )
    credit = partial(st.caption, " ".join(notes)) if notes else None
    return Exhibit(recording, question, partial(_tables, palette), credit)


def _ahead() -> None:
    for k in (_FIRST_K, *numbers.KS):
        jobs.plan(_PHOTOGRAPH, k, repainted, numbers.photograph(), k)


def _tables(palette: Palette) -> None:
    order = np.argsort(-palette.counts, kind="stable")
    colors, counts = palette.colors[order], palette.counts[order]
    codes = ["#" + bytes(round(255 * value) for value in color).hex() for color in colors]
    lines = zip(codes, colors, counts, strict=True)
    with shelf():
        table(
            "The palette",
            ["Color", "Red", "Green", "Blue", "Pixels"],
            [
                [code, *(fixed(value, 2) for value in color), f"{count:,}"]
                for code, color, count in lines
            ],
            "Each color is the mean of its cluster's pixels.",
            codes,
        )
        table(
            "What it keeps",
            ["Painted in", "Sum of squares", "Typical error"],
            [
                [name, fixed(squares, 2), fixed(np.sqrt(squares / counts.sum()), 3)]
                for name, squares in (
                    ("1 color", palette.spread),
                    (f"{len(colors)} colors", palette.left),
                )
            ],
            "The share kept is 1 minus the second sum over the first. The typical error is the "
            "root mean square distance from a pixel's true color.",
        )


LESSON = Lesson(
    "picture-in-k-colors",
    "A picture in K colors",
    [
        Part(
            "Pixels",
            "Each pixel is a row of three numbers: red, green and blue, each from 0 to 1. So a "
            "picture is a cloud of points in a cube of colors.\n\nK-means looks for K centers in "
            "that cloud. At each step, every pixel is repainted in the color of its center.",
            _exhibit,
            _ahead,
        )
    ],
)
