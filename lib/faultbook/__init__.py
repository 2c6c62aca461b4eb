"""Earthquake-source methods behind the faultbook notebooks.

The public names are those in each subpackage's ``__all__``.
"""

from faultbook.errors import InputError

__version__ = "0.1.0"
__all__ = ["InputError"]
