"""What every layer shares: errors, notes, files, checked settings and random streams."""

__version__ = "0.4.0"
