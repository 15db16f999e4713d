"""Analyze: whether a table has groups, what they are like, and the ways to take them along."""

import streamlit as st

from emlib.models.errors import InputError
from emlib.ui.controls import reading_controls
from emlib.ui.session import best_answer, current, jobs
from emlib.ui.views.analyze import advice, answer, basis, invitation, sidebar, tabs
from emlib.ui.widgets import refusals

reading_controls.second_chance()
if invitation.is_due():
    invitation.show()
else:
    best_answer.follow()
    table, result, obstacle = None, None, None
    try:
        table = current.table()
        result = best_answer.result()
    except (jobs.NoResult, InputError) as error:
        obstacle = error
    with st.sidebar:
        sidebar.show()
    room = st.container(key="answer_room", gap="xsmall")
    if result:
        with room:
            answer.show(result)
            basis.show(result)
    if table:
        tabs.show(table, result)
    # This goes last: once a wait begins to poll, the browser would send the controls' old values.
    if obstacle:
        with room:
            refusals.show(obstacle)
            if table and isinstance(obstacle, InputError):
                advice.show(table, None)
