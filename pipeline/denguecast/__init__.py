"""Fit host-vector models to monthly dengue counts and rainfall, and forecast the seasonal peak."""

import lazy_loader

# __init__.pyi lists the names. Each is imported on first use, so that the command line and the
# workflow start without NumPy or pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
