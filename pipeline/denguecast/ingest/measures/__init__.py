"""Giving readings their periods, values and units."""
