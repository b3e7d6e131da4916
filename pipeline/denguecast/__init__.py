"""Fit host-vector models to monthly dengue counts and rainfall, and forecast the seasonal peak."""

__version__ = "0.1.0"
