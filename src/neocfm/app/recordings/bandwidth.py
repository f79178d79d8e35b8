"""When a signal was recorded with too little of the band that the trend is made from, in any format."""

_LOWEST_RATE_HZ = 64
_HIGHEST_HIGH_PASS_HZ = 1.6
_LOWEST_LOW_PASS_HZ = 30.0


def rate_caveats(rate_hz: float) -> tuple[str, ...]:
    if rate_hz < _LOWEST_RATE_HZ:
        return (f"The sample rate of {rate_hz:g} Hz is too low for the trend, which may read low.",)
    return ()


def is_narrow_band(low_hz: float, high_hz: float) -> bool:
    return low_hz > _HIGHEST_HIGH_PASS_HZ or high_hz < _LOWEST_LOW_PASS_HZ


def narrow_filter_caveat(filter_text: str) -> str:
    return f"The EEG was recorded through a narrow filter ({filter_text}), so the trend may read low."
