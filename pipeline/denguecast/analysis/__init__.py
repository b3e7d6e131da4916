"""Analyse a model's parameters: R0, equilibria, stability, seasonality and mosquito control."""
