"""Plotly charts."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st


def show(figure: go.Figure, key: str, description: str, **options: Any) -> None:
    """`description` is what a screen reader says."""
    config = {"displayModeBar": False, "showTips": False}
    st.plotly_chart(figure, key=key, alt=description, config=config, **options)


def selected_points(figure: go.Figure, key: str, description: str) -> list[dict[str, Any]]:
    """Shows the chart, and gives the points that the user has clicked or drawn a box around."""
    show(figure, key, description, on_select="rerun", selection_mode=("points", "box"))
    event = st.session_state.get(key)
    return list(event["selection"]["points"]) if event else []
