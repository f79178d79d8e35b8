"""Where the user's files go. NEOCFM_HOME moves them all under one folder."""

import os
from pathlib import Path

from platformdirs import PlatformDirs


def user_folder(kind: str) -> Path:
    """`kind` is config, data, cache, state or log. The folder may not exist yet."""
    if home := os.environ.get("NEOCFM_HOME"):
        return Path(home) / kind
    return Path(getattr(PlatformDirs("neocfm", appauthor=False), f"user_{kind}_dir"))
