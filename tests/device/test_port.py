from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from neocfm.device.port import Port, PortError
from neocfm.device.simulation.endpoints import PtyEndpoint


def vanishing(*_arguments, **_options):
    raise TypeError("int() can't convert non-string with explicit base")


@pytest.fixture
def adapter(monkeypatch):
    endpoint = PtyEndpoint()
    listed = SimpleNamespace(device=endpoint.port, vid=1, pid=2, serial_number="A", description="")
    monkeypatch.setattr(list_ports, "comports", lambda *_: [listed])
    yield endpoint
    endpoint.close()


def test_a_failed_listing_is_only_a_failed_try_and_one_that_lasts_falls_back_on_the_name(adapter, monkeypatch):
    port = Port(adapter.port, 115_200)
    port.open()
    port.close()
    monkeypatch.setattr(list_ports, "comports", vanishing)
    for _ in range(8):
        with pytest.raises(PortError):
            port.open()
    port.open()
    assert port.is_open
    port.close()


def test_the_first_opening_needs_no_listing(adapter, monkeypatch):
    monkeypatch.setattr(list_ports, "comports", vanishing)
    port = Port(adapter.port, 115_200)
    port.open()
    port.close()
    with pytest.raises(PortError, match=r"no such port.*cannot be listed"):
        Port(adapter.port + "-gone", 115_200).open()


def test_a_successor_finds_the_adapter_under_its_new_name(adapter):
    first = Port(adapter.port, 115_200)
    first.open()
    first.close()
    successor = Port("its old name", 115_200, first.usb_identity)
    successor.open()
    assert successor.is_open
    successor.close()


def test_a_librarys_words_go_to_the_log_and_not_to_the_user(adapter, monkeypatch, caplog):
    port = Port(adapter.port, 115_200)
    port.open()
    monkeypatch.setattr(serial.Serial, "read", vanishing)
    monkeypatch.setattr(serial, "serial_for_url", vanishing)
    for attempt in (lambda: port.read(0), port.open):
        caplog.clear()
        with pytest.raises(PortError) as raised:
            attempt()
        assert "explicit base" not in str(raised.value)
        assert "explicit base" in caplog.text
