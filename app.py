"""EM Explorer's entry point: `streamlit run app.py`."""

import streamlit as st
from starlette.middleware import Middleware

from emlib.ui import paths
from emlib.ui.server import lifespan, responses, scripts

app = st.App(
    paths.ROUTER,
    routes=scripts.routes(),
    middleware=[
        Middleware(responses.with_headers, scripts.add_preloads),
        Middleware(responses.with_headers, responses.keep_downloads_out_of_caches),
    ],
    lifespan=lifespan.lifespan,
)
