"""The one EM loop, its starts, its results and model selection."""
