import pytest

from neocfm.app.review.extra_trends import Extra
from neocfm.app.review.preferences import EegView, Preferences, ThemeName, TrendView, load_preferences, preferences_path
from neocfm.dsp.display_filter import DisplayFilter
from neocfm.dsp.states.limits import StateLimits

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
def test_damaged_settings_give_the_defaults_and_a_copy_is_kept(text):
    Preferences().save()
    preferences_path().write_text(text)
    preferences, complaint = load_preferences()
    assert (preferences, "damaged" in complaint) == (Preferences(), True)
    assert preferences_path().with_suffix(".damaged.json").read_text() == text


def loaded_from(text, encoding="utf-8"):
    preferences_path().parent.mkdir(parents=True, exist_ok=True)
    preferences_path().write_text(text, encoding=encoding)
    return load_preferences()


@pytest.mark.parametrize(
    "text",
    [
        '{"theme": "Light", "limits": {"lower_uV": 4.5}}',
        '{"Theme": " ｌｉｇｈｔ. ", "Limits": {"lowerUv": "4,5 uV"}}',  # noqa: RUF001
        '```json\n// Ours\n{"theme": "light", /* why */ "limits": {"lower_uv": 4,5,},}\n```',
        "{'theme': 'light'\r limits: {“lower_uv”: 45e-1}}\x1a",
        '{"limits": {"lower_uv": 4.5, "short_channel_percent": 85}, "theme": light, "limits": {"floor_uv": 3}}',
    ],
)
def test_settings_written_by_hand_are_read_as_meant(text):
    assert loaded_from(text) == (Preferences(theme=ThemeName.LIGHT, limits=StateLimits(lower_uv=4.5)), "")


def test_texts_written_by_hand_are_read_as_meant():
    text = r'{"studies_folder": "C:\temp\bébé", "device": "Cyton", "montages": {"Mine": "c3 – p3; C4−P4"}}'
    expected = Preferences(studies_folder=r"C:\temp\bébé", device="cyton", montages={"Mine": ("c3-p3", "C4-P4")})
    assert loaded_from(text) == (expected, "")
    assert loaded_from('{"port": "é"}', "cp1252") == (Preferences(port="é"), "")


@pytest.mark.parametrize(
    ("slip", "named"),
    [
        ('"upper_uv": "n/a"', "used for: limits.upper_uv."),
        ('"upper_uv": ', "used for: limits.upper_uv."),
        ('"upper_uv": 500', "must be from 5 to 25"),
        ('"upper_uv": "12 mV"', "used for: limits.upper_uv."),
        ('"upper_uv": 11, "upper_uV": 12', "more than once"),
        ('"movement_uv": 1,000', "1000 or 1.000"),
        ('"uper_uv": 12', "limits.uper_uv (perhaps upper_uv)"),
    ],
)
def test_a_slip_costs_only_itself_and_every_run_names_it(slip, named):
    preferences, complaint = loaded_from(f'{{"limits": {{{slip}, "lower_uv": 6}}}}')
    assert preferences.limits == StateLimits(lower_uv=6)
    assert named in complaint
    assert load_preferences() == (preferences, complaint)


def test_limits_that_are_right_only_together_survive_a_slip_and_a_save():
    text = '{"theme": "pink", "limits": {"lower_uv": 8, "mains_uv": 0, "burst_uv": 9}}'
    preferences, _ = loaded_from(text)
    preferences.save()
    assert load_preferences() == (Preferences(limits=StateLimits(lower_uv=8, burst_uv=9)), "")
    assert preferences_path().with_suffix(".damaged.json").read_text() == text
