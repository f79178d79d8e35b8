"""Text in a file, which the standard wants in ASCII or UTF-8, and writers leave in their own code page."""

import re
from contextlib import suppress

UTF_8 = "utf-8"
WESTERN = "cp1252"
CODE_PAGE_NAMES = {
    WESTERN: "Western European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "gbk": "Chinese",
    "latin-1": "Western European",
}

_CYRILLIC_WORD = re.compile(rb"[\xc0-\xff][\xe0-\xff\xb8]{3}")
_NOT_CYRILLIC = re.compile(rb"[\x80-\x95\x98-\xa7\xa9\xaa\xac-\xb7\xba\xbc-\xbf]")
_KANA = re.compile(rb"(?:\x82[\x9f-\xf1]|\x83[\x40-\x96]){2}")
_CHINESE_WORD = re.compile(rb"(?<![A-Za-z])(?:[\xb0-\xf7][\xa1-\xfe])+(?![a-z])")


def decode_text(raw: bytes) -> str:
    return raw.decode(code_page_of(raw))


def code_page_of(raw: bytes) -> str:
    """Anything but UTF-8 is a guess, since nothing in a file names its code page."""
    for code_page in _likely_code_pages(raw):
        with suppress(UnicodeDecodeError):
            raw.decode(code_page)
            return code_page
    return "latin-1"


def field_text(raw: bytes) -> str:
    """A header field ends at its first NUL. What follows is left over from the writer's memory."""
    text = decode_text(before_nul(raw))
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


def before_nul(raw: bytes) -> bytes:
    return raw.partition(b"\x00")[0]


def _likely_code_pages(raw: bytes) -> list[str]:
    code_pages = [UTF_8]
    if _KANA.search(raw):
        code_pages.append("cp932")
    if _CYRILLIC_WORD.search(raw) and not _NOT_CYRILLIC.search(raw):
        code_pages.append("cp1251")
    if _CHINESE_WORD.search(raw):
        code_pages.append("gbk")
    return [*code_pages, WESTERN]
