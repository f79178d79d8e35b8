"""Reads numbers, ages and lists as people type them. What could mean two things is refused, with both."""

import math
import re
import unicodedata

from neocfm.errors import CfmError
from neocfm.text import tr

WEEKS_LIMITS = (20, 60)
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff]")
_GROUPED_BY_SPACES = re.compile(r"[+-]?\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_UNITS = {"": "", "uv": "uV", "microvolt": "uV", "mv": "mV", "millivolt": "mV", "v": "V", "volt": "V"}
_WEEKS_WORD = r"(?:weeks?|wks?|w)"
_WEEKS_AND_DAYS = re.compile(
    rf"(?P<weeks>\d{{1,3}}) ?(?:{_WEEKS_WORD} ?\+?|\+| (?=\d/7)) ?(?P<days>\d{{1,3}}) ?(?:/7|days?|d)?"
)


def plain_text(text: str) -> str:
    """Without the dashes, spaces and wide digits that word processors and other keyboards put in."""
    # Superscripts are kept apart, since 39⁺³ would otherwise be right but 39³ would become 393.
    spaced = re.sub("(?<=[0-9])(?=[⁰¹²³⁴-⁹])", "+", _INVISIBLE.sub("", text))
    return " ".join(_DASHES.sub("-", unicodedata.normalize("NFKC", spaced)).split())


def parse_number(text: str) -> float:
    """With a decimal point or a decimal comma."""
    digits = plain_text(text)
    if _GROUPED_BY_SPACES.fullmatch(digits):
        digits = re.sub("[ ']", "", digits)
    elif _THOUSANDS_OR_DECIMALS.fullmatch(digits):
        raise CfmError(
            tr(
                "{text} can mean {whole} or {decimal}. Write one of those.",
                text=digits,
                whole=digits.replace(",", ""),
                decimal=digits.replace(",", "."),
            )
        )
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        raise CfmError(tr("{text!r} is not a number.", text=text)) from None
    if not math.isfinite(number):
        raise CfmError(tr("{text} is not a finite number.", text=digits))
    return number


def parse_weeks(text: str) -> float:
    """`39`, `39.5`, `39,5`, `39+3`, `39w3d` or `39 3/7`."""
    age = re.sub(rf" ?{_WEEKS_WORD}$", "", plain_text(text).lower())
    if match := _WEEKS_AND_DAYS.fullmatch(age):
        days = int(match["days"])
        if days > 6:
            raise CfmError(tr("In {text}, the days after the weeks must be from 0 to 6.", text=age))
        return int(match["weeks"]) + days / 7
    if not re.fullmatch(r"\d{1,3}(?:[.,]\d+)?", age):
        raise CfmError(tr("Write the weeks like 39, 39.5 or 39+3; {text!r} is none of those.", text=text))
    return float(age.replace(",", "."))


def parse_list(text: str) -> list[str]:
    """Items between commas, semicolons, tabs or line ends."""
    return [item.strip() for item in re.split("[,;\r\n\t\uff0c\uff1b]", text) if item.strip()]


def plain_word(text: str) -> str:
    """In lower case and British spelling, as the program's own words are."""
    return re.sub(r"(?<=[lm])iz(?=e|ation)", "is", plain_text(text).lower()).replace("color", "colour")


def parse_unit(text: str) -> str:
    """`uV`, `mV` or `V`, or nothing for nothing."""
    word = plain_word(text).replace("μ", "u").replace("volts", "volt")
    if word not in _UNITS:
        raise CfmError(tr("The unit must be uV, mV or V, not {text!r}.", text=text))
    return _UNITS[word]
