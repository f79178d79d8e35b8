import pytest

from neocfm.errors import CfmError
from neocfm.ui.qt import environment


def test_missing_libraries_are_named_by_package(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(environment, "_loads", lambda library: library not in ("libEGL.so.1", "libxcb-cursor.so.0"))
    with pytest.raises(CfmError, match=r"apt-get install libegl1 libxcb-cursor0$"):
        environment.require_display()
