"""When the recorder asks whether it is the same baby, and who is told if nobody answers."""

import numpy as np
import pytest

from neocfm.app.monitoring.babies.questions import question_to_show
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.study.baby_question import UNCONFIRMED_TEXT, BabyAnswer
from neocfm.app.review.file_facts import summarise
from tests.support.two_babies import Story, asking

ONE_ON = (np.inf, np.inf, np.inf, 4)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.cfm"


@pytest.mark.parametrize(
    ("rest", "asked"),
    [
        (Story().signal(20).restart().signal(5), [(20, "restarted")]),
        (Story().signal(20).restart(), []),
        (Story().signal(20).gap(299).signal(20), []),
        (Story().signal(20).gap(300).signal(20), [(20, "no signal")]),
        (Story().signal(20).off(299).signal(20), []),
        (Story().signal(20).off(300).signal(20), [(20, "electrodes were off")]),
        (Story().signal(20).off(200).signal(2).off(200).signal(20), [(20, "electrodes were off")]),
        (Story().signal(20).off(200).gap(200).signal(20), [(20, "electrodes were off")]),
        (Story().signal(20).signal(400, ONE_ON).signal(20), []),
        (Story().off(400).signal(20), []),
        (Story().signal(20).off(400).restart().off(10).restart().off(400).signal(20), [(420, "restarted")]),
        (Story().signal(20).restart().signal(20).restart().signal(20), [(20, "restarted"), (44, "restarted")]),
    ],
)
def test_what_is_asked_about_and_only_once_by_any_number_of_recorders(path, rest, asked):
    rest.write(path)
    for _ in range(2):
        with asking(path) as questions:
            assert [each.gap_s for each in questions.all] == [gap_s for gap_s, _ in asked]
            assert all(words in each.text for each, (_, words) in zip(questions.all, asked, strict=True))


def test_an_old_gap_of_a_resumed_study_is_not_asked_about_but_the_interruption_is(path):
    Story().signal(20).restart().signal(200).restart().signal(5).write(path)
    with asking(path, resumed_at_s=224) as questions:
        (question,) = questions.all
    assert question.gap_s == 224
    assert "was interrupted" in question.text


def test_an_open_question_is_in_the_results_until_it_is_answered(path):
    Story().signal(20).restart().signal(20).write(path)
    with asking(path):
        pass
    summary = summarise(open_recording(path))
    assert "may mix two babies" in summary["warnings"][0]
    assert [(each["onset_s"], each["text"]) for each in summary["annotations"]] == [(20, UNCONFIRMED_TEXT)]
    with asking(path) as questions:
        questions.answer(24, BabyAnswer.SAME)
    summary = summarise(open_recording(path))
    assert (summary["warnings"], summary["annotations"]) == ([], [])


def test_an_answer_holds_only_for_the_breaks_that_were_shown(path):
    Story().signal(20).restart().signal(20).restart().signal(20).restart().signal(20).write(path)
    clock = Clock.of(open_recording(path))
    with asking(path) as questions:
        shown = question_to_show(questions.all[:2], clock)
        assert (shown.gap_s, "Breaks since then: 1" in shown.text) == (20, True)
        questions.answer(shown.until_s, BabyAnswer.SAME)
        assert question_to_show(questions.all, clock).gap_s == 68


def test_the_question_says_where_new_baby_will_put_the_signal(path):
    Story().signal(60).restart(60).signal(60).restart(60).signal(20).write(path)
    clock = Clock.of(open_recording(path))
    first_gap, first_back, last_gap, last_back = (clock.time_text(60 * each, seconds=False) for each in (1, 2, 3, 4))
    with asking(path) as questions:
        of_one = question_to_show(questions.all[:1], clock).consequence
        of_two = question_to_show(questions.all, clock).consequence
    assert f"end at {first_gap}. The signal since {first_back} " in of_one
    assert "third" not in of_one
    assert f"end at {first_gap}. The signal since {last_back} " in of_two
    assert f"from {first_back} to {last_gap} will go to a third study" in of_two
