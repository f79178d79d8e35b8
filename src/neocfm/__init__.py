"""A bedside cerebral function monitor for newborns. Not a certified medical device.

`__version__` is the only public Python name; programs use the `cfm` command.
"""

__version__ = "0.1.0"
