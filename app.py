"""EM Explorer's entry point: `streamlit run app.py`."""

import streamlit as st
from starlette.middleware import Middleware

from emlib.ui import paths
from emlib.ui.server import lifespan, scripts

app = st.App(
    paths.ROUTER,
    routes=scripts.routes(),
    middleware=[Middleware(scripts.preloading)],
    lifespan=lifespan.lifespan,
)
