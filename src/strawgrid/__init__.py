"""Crop-residue burning emissions, from crop statistics to a fire-weighted grid.

The names in `__init__.pyi` are the public interface. Everything in submodules may change.
"""

import lazy_loader

# Each is imported on first use, so that `strawgrid --help` does not wait for pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
