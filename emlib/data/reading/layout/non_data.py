"""Leave out what lies inside a table's rectangle but is not data, and say what went."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from emlib.data.reading.layout import remarks
from emlib.data.reading.layout.annotations import annotated, annotation_rows
from emlib.data.reading.layout.beside import columns_beside, is_spacer
from emlib.data.reading.layout.body import Body, cells_at
from emlib.data.reading.layout.excerpt import excerpt_of_body, excerpt_of_top
from emlib.data.reading.layout.header import Layout
from emlib.data.reading.layout.rows import Row
from emlib.data.reading.layout.summaries import summary_rows
from emlib.data.reading.options import Options, Parsed
from emlib.data.table import RawColumn
from emlib.models.errors import InputError
from emlib.wording import counted, listed

_REPEAT = "the names again"
_COMMENT = "a comment"
_ANNOTATION = "descriptions"
_HEADING = "a heading"
_FOOTER = "a footnote"
_SUMMARY = "a summary"
_BY_HAND = "your choice"
_NOTES = {
    _REPEAT: "that repeat the header",
    _COMMENT: "of comments",
    _ANNOTATION: "of descriptions, units or types below the names",
    _HEADING: "of headings between the rows",
    _SUMMARY: "of totals or statistics",
    _FOOTER: "of footnotes or closing lines",
    _BY_HAND: "as you chose",
}
# What pandas and R call an index that had no name, once it is read back.
_INDEX_NAME = re.compile(r"Unnamed: 0(?:\.\d+)*|__index_level_\d+__|\.\.\.1|level_0")


def tidy(parsed: Parsed, top: list[Row], layout: Layout, options: Options) -> Parsed:
    """For text and sheets. `top` holds the rows down to the last of the names, as saved."""
    assert parsed.numbers is not None
    spacers = list(map(is_spacer, parsed.columns))
    beside = columns_beside(parsed.columns, spacers)
    places = [at for at, spacer in enumerate(spacers) if not spacer and at not in beside]
    notes = layout.notes + parsed.notes
    reading = replace(
        parsed.reading,
        header=layout.header_rows > 0,
        skip_rows=layout.skip_rows,
        header_rows=layout.header_rows or None,
    )
    if not places or not len(parsed.numbers):
        return Parsed([], reading, notes)

    body = Body([parsed.columns[at] for at in places], parsed.numbers)
    body.leave_out_blank()
    names = [[(row[at:] or [""])[0].strip() for at in places] for row in top[layout.skip_rows :]]
    body.leave_out(remarks.repeated_headers(body, names), _REPEAT)
    body.leave_out(remarks.comments(body), _COMMENT)
    annotations = annotation_rows(body) if layout.header_rows else []
    body.leave_out(annotations, _ANNOTATION)
    body.leave_out(remarks.footer(body), _FOOTER)
    if _leave_out_if_sure(body, *summary_rows(body), _SUMMARY):
        body.leave_out(remarks.footer(body), _FOOTER)
    _leave_out_if_sure(body, *remarks.headings(body), _HEADING)
    body.doubts |= dict.fromkeys(remarks.second_headers(body), "perhaps another table's names")
    _overrule(body, options)

    columns = [
        replace(column, role="beside") if at in beside else column
        for at, column in enumerate(parsed.columns)
        if not spacers[at]
    ]
    if annotations := [at for at in annotations if body.reasons.get(at) == _ANNOTATION]:
        columns = annotated(columns, body, annotations)
    if any(spacers):
        notes.append(f"Left out {counted(sum(spacers), 'empty unnamed column')}.")
    if beside:
        notes.append(_beside_note([parsed.columns[at] for at in sorted(beside)]))
    columns = [_kept_rows(column, body.kept) for column in _with_index_marked(columns)]
    columns = [column for column in columns if column.role != "beside" or not is_spacer(column)]
    excerpt = excerpt_of_top(top, layout) + excerpt_of_body(parsed.columns, body)
    return Parsed(columns, reading, notes + _row_notes(body), body.numbers[body.kept], excerpt)


def tidy_records(parsed: Parsed, options: Options) -> Parsed:
    """For formats that say themselves where the names and the data are."""
    if not parsed.columns or not len(parsed.columns[0].cells):
        return parsed
    body = Body(parsed.columns, np.arange(1, len(parsed.columns[0].cells) + 1))
    _leave_out_if_sure(body, *summary_rows(body), _SUMMARY)
    _overrule(body, options)
    columns = [_kept_rows(column, body.kept) for column in _with_index_marked(parsed.columns)]
    notes, excerpt = parsed.notes + _row_notes(body), excerpt_of_body(parsed.columns, body)
    return Parsed(columns, parsed.reading, notes, body.numbers[body.kept], excerpt)


def _leave_out_if_sure(body: Body, sure: list[int], doubtful: list[int], reason: str) -> bool:
    body.leave_out(sure, reason)
    body.doubts |= dict.fromkeys(doubtful, f"perhaps {reason}")
    return bool(sure)


def _overrule(body: Body, options: Options) -> None:
    """The user's choices come last, so that restoring one row changes no other guess."""
    first, last = body.numbers[[0, -1]].tolist()
    for number in (*options.keep_rows, *options.drop_rows):
        if number > last or (number < first and number in options.keep_rows):
            raise InputError(
                f"Row {number:,} is not among the table's rows, which run from {first:,} to "
                f"{last:,}. Give one of those, or move the header."
            )
    if options.keep_rows:
        body.restore(np.flatnonzero(np.isin(body.numbers, options.keep_rows)))
    if options.drop_rows:
        dropped = np.isin(body.numbers[body.kept], options.drop_rows)
        body.leave_out(body.kept[dropped].tolist(), _BY_HAND)
    for at in (*body.restored, *body.reasons):
        body.doubts.pop(at, None)


def _row_notes(body: Body) -> list[str]:
    notes = []
    if len(body.kept):
        inside = body.blank[(body.blank > body.kept[0]) & (body.blank < body.kept[-1])]
        first, last = body.kept[[0, -1]]
        never_read = body.numbers[last] - body.numbers[first] - (last - first)
        if count := len(inside) + int(never_read):
            notes.append(f"Left out {counted(count, 'empty row')}.")
    for reason, phrase in _NOTES.items():
        if positions := sorted(at for at, why in body.reasons.items() if why == reason):
            phrase = phrase.replace("repeat ", "repeats ") if len(positions) == 1 else phrase
            notes.append(
                f"Left out {counted(len(positions), 'row')} {phrase}: {_quoted(body, positions)}."
            )
    for doubt in dict.fromkeys(body.doubts.values()):
        first, *others = positions = sorted(at for at, why in body.doubts.items() if why == doubt)
        rows = f"row {body.numbers[first]}" + (
            f" and {len(others):,} more, each" if others else ","
        )
        notes.append(f"Kept {rows} {doubt} and not data: {_quoted(body, positions)}.")
    return notes


def _quoted(body: Body, positions: list[int]) -> str:
    texts = [" ".join(row) for row in body.rows(positions[:2])]
    return listed(texts + [""] * (len(positions) - 2), 2)


def _beside_note(columns: list[RawColumn]) -> str:
    texts = []
    for column in columns:
        cells = pa.chunked_array([column.cells.unique()[:5]])
        texts += [column.header, *cells_at(replace(column, cells=cells), list(range(len(cells))))]
    examples = listed([text for text in texts if text.strip()][:2])
    return f"Left out the cells that stand beside the table, such as {examples}."


def _with_index_marked(columns: list[RawColumn]) -> list[RawColumn]:
    """A first column with no name, where all others have one, holds the rows' names."""
    inside = [column for column in columns if column.role != "beside"]
    unnamed = len(inside) > 1 and [bool(c.header.strip()) for c in inside[:2]] == [False, True]
    return [
        replace(column, role="index")
        if (unnamed and column is inside[0]) or _INDEX_NAME.fullmatch(column.header.strip())
        else column
        for column in columns
    ]


def _kept_rows(column: RawColumn, kept: np.ndarray) -> RawColumn:
    if len(kept) == len(column.cells):
        return column
    stored = column.stored and [column.stored[at] for at in kept.tolist()]
    if len(kept) and kept[-1] - kept[0] < len(kept):
        return replace(column, cells=column.cells.slice(kept[0], len(kept)), stored=stored)
    keep = np.zeros(len(column.cells), bool)
    keep[kept] = True
    return replace(column, cells=column.cells.filter(pa.array(keep)), stored=stored)
