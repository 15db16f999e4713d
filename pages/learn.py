"""Learn: short lessons, each with a player and a question."""

import streamlit as st

from emlib.lessons import contents, frame
from emlib.ui import paths

st.html(paths.HERE / "lecture.css")
st.html(frame.STYLES)
place = contents.chosen()
with st.sidebar:
    contents.listing(place, "lesson_list")
if place is None:
    contents.not_found()
else:
    frame.show(place)
