"""Mixture families: a log density and a weighted M step each."""
