"""A bedside cerebral function monitor for newborns. Not a certified medical device.

The names in `__all__` are public, and docs/python.md describes them. Every submodule is private.
"""

from typing import TYPE_CHECKING

from neocfm.errors import CfmError

__version__ = "0.1.0"
__all__ = ["CfmError", "Event", "Recording", "Result", "Verdict", "__version__", "analyze", "open"]

if TYPE_CHECKING:
    from neocfm._library import Event, Recording, Result, Verdict, analyze, open
else:

    def __getattr__(name: str) -> object:
        """Numpy and the analysis load at first use, so that the import and `cfm --help` stay quick."""
        if name not in __all__:
            raise AttributeError(f"module 'neocfm' has no attribute {name!r}")
        from neocfm import _library

        return getattr(_library, name)

    def __dir__() -> list[str]:
        return list(__all__)
