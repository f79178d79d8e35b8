"""Reads dates and times of day as people type them."""

import re
from datetime import date, datetime, time

from neocfm.app.system.typed_values import plain_text
from neocfm.errors import CfmError
from neocfm.text import tr

_PLAIN_FORMS = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%b %d %Y",
    "%B %d %Y",
)
# The day comes first in some countries, and the month in others.
_TWO_WAY_FORMS = ("%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y")
_TIME_FORMS = ("%H:%M", "%H:%M:%S", "%I:%M%p", "%I%p")


def parse_day(text: str) -> date | None:
    """None for what is no date. Raises CfmError for one such as 10/03/2026, which can be two."""
    typed = plain_text(text).replace(",", "")
    days = sorted({moment.date() for form in _PLAIN_FORMS + _TWO_WAY_FORMS if (moment := _read(typed, form))})
    if len(days) > 1:
        choices = tr(" or ").join(f"{day.isoformat()} ({day.day} {day:%B})" for day in days)
        raise CfmError(tr("{text} can mean {choices}. Write one of those.", text=typed, choices=choices))
    return days[0] if days else None


def parse_time_of_day(text: str) -> time | None:
    """`14:05`, `14.05`, `14h05`, `1405` or `2:05 pm`. None for anything else."""
    typed = re.sub("[.,h]", ":", plain_text(text).lower().replace(" ", ""))
    typed = re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", typed)
    return next((moment.time() for form in _TIME_FORMS if (moment := _read(typed, form))), None)


def _read(text: str, form: str) -> datetime | None:
    try:
        return datetime.strptime(text, form)
    except ValueError:
        return None
