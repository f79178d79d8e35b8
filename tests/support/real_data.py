"""Public recordings that are kept outside the repository."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("NEOCFM_TEST_DATA") or Path(__file__).resolve().parents[3] / "shared" / "data")
BURST_SUPPRESSION = DATA / "neonatal" / "burst_suppression.edf"

needs_real_data = pytest.mark.skipif(not DATA.is_dir(), reason="no real recordings; set NEOCFM_TEST_DATA")
