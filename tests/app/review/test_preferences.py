import pytest

from neocfm.app.review.extra_trends import Extra
from neocfm.app.review.preferences import EegView, Preferences, ThemeName, TrendView, load_preferences, preferences_path
from neocfm.dsp.display_filter import DisplayFilter

CHOSEN = Preferences(
    theme=ThemeName.LIGHT,
    trend=TrendView(band_hz=(3, 8), extras=(Extra.BURST_RATE, Extra.SPECTROGRAM)),
    eeg=EegView(DisplayFilter(2, 15, 50), 0, 10),
    pixels_per_cm={"Écran": 41.5},
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_come_back_however_an_editor_saved_them(encoding):
    CHOSEN.save()
    preferences_path().write_text(preferences_path().read_text(), encoding=encoding)
    assert load_preferences() == (CHOSEN, "")


@pytest.mark.parametrize(
    "text",
    [
        *("", "{", "[]", '{"theme": "pink"}', '{"trend": {"sample_ms": 5}}', '{"trend": {"algorithms": []}}'),
        *('{"eeg": {"uv_per_mm": NaN}}', '{"eeg": {"filter": {"high_pass_hz": 0}}}', '{"pixels_per_cm": {"a": 0}}'),
    ],
)
def test_damaged_settings_give_the_defaults_and_are_set_aside(text):
    Preferences().save()
    preferences_path().write_text(text)
    preferences, complaint = load_preferences()
    assert (preferences, "damaged" in complaint) == (Preferences(), True)
    assert preferences_path().with_suffix(".damaged.json").read_text() == text


def test_a_mistyped_theme_does_not_cost_the_unit_its_limits():
    Preferences().save()
    preferences_path().write_text('{"theme": "LIGHT", "limits": {"lower_uv": 6}}')
    preferences, complaint = load_preferences()
    assert (preferences.limits.lower_uv, "used for: theme." in complaint) == (6, True)
    assert load_preferences() == (preferences, "")
