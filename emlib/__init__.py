"""Clustering by expectation-maximization, with every half step kept.

`__init__.pyi` lists the public names. Each loads on first use, so that the dashboard's server
answers the browser without waiting for pandas and SciPy.
"""

import lazy_loader

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
