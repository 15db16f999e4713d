"""A student's own picture. It and its runs stay in that student's session, and are never shared."""

import streamlit as st

from emlib.lessons.common.lesson import Recording
from emlib.lessons.picture import reading
from emlib.lessons.picture.figure import repainted
from emlib.lessons.picture.numbers import Palette
from emlib.lessons.picture.reading import Picture
from emlib.models.errors import InputError
from emlib.ui.session import jobs, memory, uploads
from emlib.ui.text import literal

_READING = jobs.Work("own_picture", "Reading the picture", brief=True)
_REPAINTING = jobs.Work("own_repainting", "Repainting", keep=3, brief=True)
_LIMITS = (
    f"A PNG or JPEG of up to {reading.MOST_MEGABYTES} MB and {reading.MOST_MEGAPIXELS} million "
    f"pixels. It is scaled down to at most {reading.FITTED_PIXELS:,} pixels. Only this tab sees "
    "it, and the server forgets it about a minute after you leave."
)


def chosen() -> Picture | None:
    """Draws the controls. A file that is refused leaves the earlier picture in place."""
    held = memory.held("picture")
    # A new key closes the popover once it has a file.
    key = f"lesson_upload_{held.get('offers', 0)}"
    with st.popover("Your picture", icon=":material/upload:", key=key):
        st.caption(_LIMITS, width=380)
        uploads.box(
            "Your picture",
            "lesson_picture",
            "collapsed",
            _receive,
            type=("png", "jpg", "jpeg"),
            max_upload_size=reading.MOST_MEGABYTES,
        )
    if "offered" in held:
        try:
            held["picture"] = _read(held["offered"])
        except InputError as error:
            held["refusal"] = f"{held['offered'].name}: {error}"
        del held["offered"]
        jobs.start_over(_READING)  # or a failed job would hold on to the file
    if "picture" in held:
        st.button("Remove it", icon=":material/close:", type="tertiary", on_click=_forget)
    if "refusal" in held:
        st.button("Hide the message", type="tertiary", on_click=held.pop, args=("refusal", None))
        st.error(literal(held["refusal"]))
    picture: Picture | None = held.get("picture")
    return picture


def repainting(picture: Picture, k: int) -> tuple[Recording, Palette]:
    return jobs.result(_REPAINTING, (picture, k), repainted, picture, k)


def _receive(upload: uploads.Upload) -> None:
    held = memory.held("picture")
    held.pop("refusal", None)
    held.update(offered=upload, offers=held.get("offers", 0) + 1)


def _read(upload: uploads.Upload) -> Picture:
    """By a worker, since a native decoder can abort its process."""
    try:
        return jobs.result(_READING, upload.number, reading.read_picture, upload.content)
    except jobs.NoResult as missing:
        ticket = missing.ticket
        if not (ticket.given_up or ticket.job.error):
            raise
        reason = "It could not be read." if ticket.job.error else "You stopped the reading."
        raise InputError(f"{reason} Choose a picture again.") from None


def _forget() -> None:
    memory.held("picture").pop("picture", None)
    for work in (_READING, _REPAINTING):
        jobs.start_over(work)
        memory.held("memory").pop(work.name, None)
