"""Decides which containers to divert or expedite, and what to truck between plants.

`__init__.pyi` lists the Python interface, which keeps working in later releases. Each name is loaded on first
use, so importing the package costs next to nothing.
"""

import lazy_loader

from supplyroute import old_names

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

old_names.install()
