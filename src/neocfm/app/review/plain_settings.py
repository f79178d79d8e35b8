"""One baby's settings and their changes, as plain values for JSON."""

from dataclasses import asdict
from typing import Any

from neocfm.app.review.badges import badges_of
from neocfm.app.review.settings_log import LimitsChange, SettingsLog
from neocfm.app.review.settings_words import differences


def plain_settings(log: SettingsLog) -> dict[str, Any]:
    badges = [{"title": badge.title, "detail": badge.detail} for badge in badges_of(log.current, log.defaults)]
    changes = [
        {
            "time_s": change.time_s,
            "unix_s": change.unix_s,
            "kind": "limits" if isinstance(change, LimitsChange) else "view",
            **asdict(difference),
        }
        for change in log.changes
        for difference in differences(change.before, change.after)
    ]
    return {**asdict(log.current), "badges": badges, "changes": changes}
