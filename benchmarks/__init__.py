"""The benchmarks run with the same process settings as the `cfm` command."""

import neocfm.ui.cli  # noqa: F401
