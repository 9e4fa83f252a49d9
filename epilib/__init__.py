"""Epidemic models, declared once as flows. `__init__.pyi` lists the public names."""

import lazy_loader

# Names load on first use, so the command line and the Jupyter server never import SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
