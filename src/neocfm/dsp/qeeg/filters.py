"""The filters of the quantitative analyses. They run forwards and backwards, so they shift no phase."""

from neocfm.dsp.arrays import EEG_RATE_HZ, Array


def band_passed(eeg_uv: Array, low_hz: float = 0.5, high_hz: float = 40.0) -> Array:
    from scipy.signal import butter, sosfiltfilt

    filtered: Array = sosfiltfilt(butter(4, [low_hz, high_hz], "bandpass", fs=EEG_RATE_HZ, output="sos"), eeg_uv)
    return filtered


def without_mains(eeg_uv: Array) -> Array:
    from scipy.signal import filtfilt, iirnotch

    for mains_hz in (50, 60):
        eeg_uv = filtfilt(*iirnotch(mains_hz, 15, EEG_RATE_HZ), eeg_uv)
    return eeg_uv
