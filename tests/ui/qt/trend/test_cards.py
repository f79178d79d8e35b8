import json
from datetime import timedelta

import numpy as np
import pytest

from neocfm.app.review.preferences import TrendView, load_preferences, preferences_path
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.states.limits import StateLimits
from neocfm.ui.qt.patient.patient_dialog import PatientDialog
from neocfm.ui.qt.trend.trend_drawing import amplitude_y
from tests.support.headbox import make_study
from tests.support.windows import click, open_dialog, pixels, retype, until


@pytest.fixture
def preterm(tmp_path):
    return make_study(tmp_path / "preterm.cfm", 600, make_scenario("preterm", 1))


def test_released_settings_open_on_the_judged_trend(review_window, preterm, preferences):
    preferences.save()
    trend = {"algorithms": ["partition"], "filter": "bandpass", "sample_ms": 900, "grouping": "mean"}
    preferences_path().write_text(json.dumps({"trend": trend | {"montage": "Frontal", "impedance_as_line": True}}))
    preferences.trend = load_preferences()[0].trend
    assert review_window(preterm, wait=False).session.preferences.trend == TrendView(impedance_as_line=True)


def test_the_lines_are_the_limits_in_use(review_window, preterm, preferences):
    preferences.limits = StateLimits(lower_uv=4, upper_uv=15)
    window = review_window(preterm)
    click(window.zoom.speed_button)
    for lane in window.trends.lanes:
        plot = lane.plot.plot
        bright_rows = np.flatnonzero(pixels(lane.plot)[: int(plot.bottom()), int(plot.right()) - 5].min(axis=1) > 105)
        assert bright_rows == pytest.approx([amplitude_y(plot, 15), amplitude_y(plot, 4)], abs=1)


def test_a_gestation_alone_asks_for_the_birth_and_its_date_is_enough(review_window, preterm, qtbot):
    def enter(field, words):
        click(window.patient_button)
        retype(getattr(open_dialog(PatientDialog).form, field), words)
        click(open_dialog(PatientDialog).ok_button)

    window = review_window(preterm)
    window.navigator.look_at(590)
    card = window.trends.lanes[0].card
    enter("gestation", "28+0")
    until(qtbot, lambda: "Enter the birth date" in card.texts)
    assert "born at 28+0 wk, age unknown" in window.title.text() + window.subtitle.text()
    enter("birth_date", f"{window.clock.at(0) - timedelta(days=1):%Y-%m-%d}")
    until(qtbot, lambda: "Usual at 28 weeks" in card.texts)
    assert "of life" not in window.title.text() + window.subtitle.text()
    click(window.patient_button)
    assert open_dialog(PatientDialog).form.birth_time.text() == ""
