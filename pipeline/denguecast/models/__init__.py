"""Equations, forcings and their integration. Nothing here knows about files, fits or pages."""
