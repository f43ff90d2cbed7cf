"""The shipped parameters, words, grammar, plans and worlds.

The project reads these files by their path and never imports this package, so a user's own
`configs` package may take its place.
"""

from pkgutil import extend_path

from cabot_common.files import InputError, InputWarning, Settings, Strict

__all__ = ["InputError", "InputWarning", "Settings", "Strict"]

__path__ = extend_path(__path__, __name__)  # a user's `configs/base.py` is `configs.base`
