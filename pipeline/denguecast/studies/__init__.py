"""Rerun the three studies' experiments and figures, and compare them with what was published."""
