"""Opens a vendor's file, or an MNE `Raw`, and puts whatever goes wrong into one line."""

from pathlib import Path
from typing import Any

from neocfm.app.recordings.vendors.brainvision import read_brainvision
from neocfm.app.recordings.vendors.eeglab import read_eeglab
from neocfm.app.recordings.vendors.formats import Format
from neocfm.app.recordings.vendors.gdf import read_gdf
from neocfm.app.recordings.vendors.mne_access import INSTALL_COMMAND, is_installed, load_mne
from neocfm.app.recordings.vendors.nihon_kohden import read_nihon_kohden
from neocfm.app.recordings.vendors.persyst import read_persyst
from neocfm.app.recordings.vendors.plain_raw import read_fif, read_given, read_other
from neocfm.app.recordings.vendors.recording import VendorRecording
from neocfm.app.recordings.vendors.source import VendorError
from neocfm.errors import CfmError, describe

_READERS = {
    Format.NIHON_KOHDEN: read_nihon_kohden,
    Format.PERSYST: read_persyst,
    Format.BRAINVISION: read_brainvision,
    Format.EEGLAB: read_eeglab,
    Format.FIF: read_fif,
    Format.GDF: read_gdf,
}
_RAW_NAME = "MNE Raw"


def open_vendor_file(path: Path, kind: Format, unit: str) -> VendorRecording:
    try:
        return VendorRecording(path, str(kind), _READERS.get(kind, read_other)(path), unit)
    except CfmError:
        raise
    except VendorError as error:
        raise CfmError(f"{path} is in the {kind} format, but {error}.{_mne_hint(error)}") from error
    except ImportError as error:
        raise CfmError(f"{path} is in the {kind} format, for which MNE needs more ({describe(error)}).") from error
    except Exception as error:
        # MNE meets a damaged file with an exception of any type.
        cause = describe(error).rstrip(".:")
        raise CfmError(f"{path} cannot be read in the {kind} format, and may be damaged ({cause}).") from error


def open_raw(raw: Any) -> VendorRecording:
    try:
        if not isinstance(raw, load_mne().io.BaseRaw):
            raise CfmError(f"An object of the type {type(raw).__name__} is not a continuous recording (an MNE Raw).")
        source = read_given(raw)
        path = source.files[0] if source.files else Path(_RAW_NAME)
        return VendorRecording(path, _RAW_NAME, source, on_disk=False)
    except VendorError as error:
        raise CfmError(f"The {_RAW_NAME} cannot be used: {error}.") from error


def _mne_hint(error: VendorError) -> str:
    """So that one message says all that is missing."""
    if INSTALL_COMMAND in str(error) or is_installed():
        return ""
    return f" Reading it also needs MNE, which `{INSTALL_COMMAND}` installs."
