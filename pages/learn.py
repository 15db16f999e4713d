"""Learn: short lessons, each with a player and a question."""

import streamlit as st

from emlib.lessons import contents, frame

st.html(frame.STYLES)
lesson = contents.chosen()
with st.sidebar:
    st.caption("Lessons")
    contents.listing(lesson, "lesson_list")
if lesson is None:
    contents.not_found()
else:
    frame.show(lesson)
