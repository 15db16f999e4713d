"""Columns from statistics programs, where codes have labels and some stand for no answer."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from emlib.data.reading.formats.frames import cell_text, frame_columns
from emlib.data.reading.values.markers import is_non_answer
from emlib.data.table import RawColumn
from emlib.wording import listed


def labelled_column(
    name: str, values: pd.Series, labels: Mapping[Any, str], description: str, ordered: bool
) -> RawColumn:
    """Codes become their labels if all have one. A rating with labelled ends stays a number."""
    codes = sorted(values.dropna().unique().tolist()) if labels else []
    codes = [code for code in codes if code != ""]
    words = {code: str(labels[code]).strip() for code in codes if code in labels}
    levels = None
    if codes and len(words) == len(codes) and all(words.values()):
        values, levels = values.map(words), tuple(words.values())
    elif any(map(is_non_answer, words.values())):
        refusals = {code: word for code, word in words.items() if is_non_answer(word)}
        values = values.astype(object).replace(refusals)
    column = frame_columns(values.to_frame(name))[0]
    description = "" if description == name else " ".join(cell_text(description).split())
    return replace(column, description=description, levels=levels, ordered=ordered and bool(levels))


def declared_missing_note(names: list[str]) -> list[str]:
    if not names:
        return []
    return [f"In {listed(names, 8)}, the codes that the file declares as missing became missing."]
