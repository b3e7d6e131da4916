"""Fitting the models to a site's counts with lmfit, and saying what the fit does not know."""
