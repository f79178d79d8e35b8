import numpy as np

from neocfm.app.engine.series import BriefSeries
from neocfm.app.findings import whole_recording
from neocfm.app.system.folders import user_folder
from tests.support.recordings import findings_of, scenario_recording


def test_findings_made_in_parts_and_kept_on_disk_equal_those_of_one_pass(monkeypatch):
    recording = scenario_recording("seizures", 1800)
    at_once = findings_of(recording)
    assert not user_folder("cache").exists()
    monkeypatch.setattr(whole_recording, "_ASSESSED_AT_ONCE", 3000)
    monkeypatch.setattr(BriefSeries, "largest_in_memory_bytes", 0)
    in_parts = findings_of(recording)
    assert user_folder("cache").exists()
    for name in ("measured", "states", "patterns", "usable", "artefact", "bursts"):
        np.testing.assert_array_equal(getattr(in_parts, name), getattr(at_once, name))
    assert in_parts.seizures == at_once.seizures
