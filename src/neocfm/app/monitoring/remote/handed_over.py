"""What a recorder answers to the window of a baby who has been followed by another."""

from dataclasses import replace

from neocfm.app.monitoring.remote import messages
from neocfm.app.recordings.study.live import LiveStudy
from neocfm.text import tr


def answer_after_handover(
    question: messages.Question, study: LiveStudy, status: messages.Status, welcome: messages.Welcome
) -> messages.Answer | None:
    """That window is about to be replaced. Until then it must neither alarm nor reach the new baby's study."""
    match question:
        case messages.Hello():
            return welcome
        case messages.Poll(sample):
            return messages.News(replace(status, baby_questions=(), handed_over=True), study.piece_from(sample), ())
        case messages.AddEntry():
            return messages.NotSaved(tr("This was not saved: the new baby's study is just beginning."))
    return None
