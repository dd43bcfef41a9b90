"""Arrays in, arrays out: spectra, features, filters, contaminants and envelopes."""

import lazy_loader

# The names are listed in __init__.pyi. Each is imported on first use, which keeps pages quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
