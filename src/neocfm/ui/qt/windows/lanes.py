"""Makes a window's lanes, giving each the parts of the session that it shows."""

from neocfm.app.review.extra_trends import Extra
from neocfm.app.review.session import Session
from neocfm.app.review.trend_jobs import Lane
from neocfm.ui.qt.bedside.glance_cards import GlanceLane
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.trend.curve_lane import CurveLane, CurvePlot
from neocfm.ui.qt.trend.lane_with_card import LaneWithCard
from neocfm.ui.qt.trend.spectral_lanes import SpectralLane, SpectralPlot
from neocfm.ui.qt.trend.trend_lane import TrendLane, TrendPlot


def trend_lanes(session: Session, navigator: Navigator) -> list[LaneWithCard]:
    compared = len(session.preferences.trend.algorithms) > 1
    plots = (_trend_plot(session, navigator, lane, compared) for lane in session.trends.lanes)
    return [TrendLane(plot, session.cards) for plot in plots]


def glance_lanes(session: Session, navigator: Navigator) -> list[LaneWithCard]:
    plots = (_trend_plot(session, navigator, lane, names_algorithm=False) for lane in session.trends.side_lanes())
    return [GlanceLane(plot, session.glances) for plot in plots]


def _trend_plot(session: Session, navigator: Navigator, lane: Lane, names_algorithm: bool) -> TrendPlot:
    return TrendPlot(
        session.time_base, navigator, lane, session.findings, session.contacts, session.marks, names_algorithm
    )


def extra_lanes(session: Session, navigator: Navigator) -> list[LaneWithCard]:
    lanes: list[LaneWithCard] = []
    for extra in session.preferences.trend.extras:
        if extra in (Extra.SPECTROGRAM, Extra.BAND_SHARES):
            for row in session.trends.rows:
                plot = SpectralPlot(session.time_base, navigator, extra, session.extras, session.marks, row)
                lanes.append(SpectralLane(plot))
        else:
            lanes.append(CurveLane(CurvePlot(session.time_base, navigator, extra, session.extras, session.marks)))
    return lanes
