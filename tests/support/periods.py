"""Sessions whose analysis has finished, for tests of the handover and the report."""

from neocfm.app.review.preferences import Preferences
from neocfm.app.review.session import Session
from tests.support.waiting import wait_for


def analysed(recording, preferences=None):
    session = Session(recording, preferences or Preferences())
    try:
        wait_for(lambda: session.worker.progress == 1, 120)
        session.keep_up()
    finally:
        session.close()
    return session
