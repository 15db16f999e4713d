"""EM Explorer's entry point: `streamlit run app.py`."""

import streamlit as st
from starlette.middleware import Middleware

from emlib.ui import scripts, server

app = st.App(
    server.ROUTER,
    routes=scripts.routes(),
    middleware=[Middleware(scripts.preloading)],
    lifespan=server.lifespan,
)
