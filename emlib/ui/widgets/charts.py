"""Still charts."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st


def show(figure: go.Figure, key: str, description: str, **options: Any) -> None:
    """`description` is what a screen reader says."""
    config = {"displayModeBar": False, "showTips": False}
    st.plotly_chart(figure, key=key, alt=description, config=config, **options)
