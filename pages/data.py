"""Data: bring a table in, learn whether it has groups, and check how it was read."""

import streamlit as st

from emlib.ui.controls import intake, reading_controls
from emlib.ui.controls.data_controls import data_section
from emlib.ui.session import best_answer, current, uploads
from emlib.ui.text import literal
from emlib.ui.views import answer, answer_basis, column_list, table_overview
from emlib.ui.widgets import refusals

with st.sidebar:
    data_section(with_columns=False)

with st.container(gap="xsmall"):
    reading_controls.second_chance()
    intake.show()
verdict, overview = st.container(key="answer_room"), st.container()
st.caption(intake.limits_in_words())

try:
    table = current.table()
except uploads.NoUpload as error:
    verdict.info(literal(error))
else:
    # The controls go first: once a wait begins to poll, the browser would send their old values.
    with overview:
        found, place_of_list = None, table_overview.show(table)
    with verdict, refusals.shown():
        found = best_answer.found()
        answer.show(found)
        answer_basis.show(found)
    with place_of_list:
        column_list.show(table, found)
