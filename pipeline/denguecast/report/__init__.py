"""Figures and pages. They show what the other stages wrote, and compute no science."""
