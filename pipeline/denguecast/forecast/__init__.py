"""Forecasts: members, their blend, the peak read off whole paths, and the backtest."""
