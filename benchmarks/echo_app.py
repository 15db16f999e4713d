"""The least that Streamlit can do for a change of K, as a yardstick for `benchmarks.feel`."""

import streamlit as st

k = st.sidebar.number_input("Clusters, K", 1, 30, 2)
st.text(f"K is {k}")
