"""From readings to checked monthly tables."""
