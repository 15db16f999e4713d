"""EM Explorer's entry point: `streamlit run app.py`."""

import streamlit as st

from emlib.ui import server

app = st.App(server.ROUTER, routes=server.routes(), lifespan=server.lifespan)
