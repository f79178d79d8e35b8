from neocfm.app.chart.journal import Journal
from neocfm.app.findings.assessor import Assessor
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.seizure_count import count_seizures
from neocfm.app.findings.seizures import Ruling, judge
from neocfm.app.review.running_count import RunningCount
from tests.support.measurements import HOUR, long_values, method_for


def test_it_equals_one_pass_and_reads_only_the_newest_hours(monkeypatch):
    method = method_for("term")
    journal = Journal(method.recording)
    assessor = Assessor(method, journal)
    running = RunningCount()
    values = long_values(1)
    for end in (0, 5, HOUR, HOUR + 1, *range(HOUR + 700, values.shape[1] - 1, 700), values.shape[1] - 1):
        findings = assessor.assess(values[:, :end], only_grown=True)
        assert running.of(findings) == count_seizures(findings, 0, findings.end_s)
    judge(journal, findings.seizures[0], Ruling.REJECTED)
    findings = assessor.assess(values[:, :-1], only_grown=True)
    assert running.of(findings) == count_seizures(findings, 0, findings.end_s)

    read = []
    monkeypatch.setattr(Findings, "judged_s", lambda _findings, _indices, steps: read.append(steps) or 0)
    running.of(assessor.assess(values, only_grown=True))
    assert min(steps.start for steps in read if steps.stop) >= values.shape[1] - 2 * HOUR > 0
