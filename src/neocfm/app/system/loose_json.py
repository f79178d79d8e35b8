"""Reads JSON as people write it by hand: with comments, other quotes, and commas too many or too few."""

import json
import re
from typing import Any, NamedTuple

from neocfm.errors import CfmError
from neocfm.text import tr

_TOKEN = re.compile(
    r"""(?P<skipped>[\s\x00\x1a\ufeff\u200b]+ | (?://|\#|```)[^\r\n]* | /\*.*?\*/)
    | (?P<text>"(?:[^"\\\r\n]|\\.)*" | '[^'\r\n]*' | [\u201c-\u201e][^\u201c-\u201e"\r\n]*[\u201c-\u201e"]
        | \u2018[^\u2019\r\n]*\u2019)
    | (?P<sign>[][{}:,;=])
    | (?P<word>[^][{}:,;="\s\#/\x00\x1a](?:[^][{}:,;="\r\n\#/\x00\x1a]|/(?![/*]))*)
    | (?P<stray>.)""",
    re.VERBOSE | re.DOTALL,
)
_CONSTANTS = {"true": True, "false": False, "null": None, "none": None}
_SEPARATORS = (",", ";")


class Repeated(NamedTuple):
    """Stands for a key that was given several values, of which the reader must not silently pick one."""

    values: tuple[Any, ...]


def read_loose_json(content: bytes) -> Any:
    """A bare word is read as text. Raises CfmError, with the line, for what has no one meaning."""
    return _Parser(_decode(content)).document()


def _decode(content: bytes) -> str:
    try:
        # This recognises UTF-16 and byte-order marks, which Windows editors write.
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return content.decode("cp1252")


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = [token for token in _TOKEN.finditer(text) if token.lastgroup != "skipped"]
        self._index = 0

    def document(self) -> Any:
        value = self._value()
        self._skip(*_SEPARATORS)
        if self._index < len(self._tokens):
            raise self._error()
        return value

    def _value(self) -> Any:
        if self._skip("{"):
            return self._object()
        if self._skip("["):
            return self._list()
        token = self._take_scalar()
        return _unquoted(token[0]) if token.lastgroup == "text" else _bare_value(token[0].strip())

    def _object(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        while not self._ends_with("}"):
            token = self._take_scalar()
            key = _unquoted(token[0]) if token.lastgroup == "text" else token[0].strip()
            if not self._skip(":", "="):
                raise self._error()
            value = self._member_value()
            values[key] = merged(values[key], value) if key in values else value
        return values

    def _member_value(self) -> Any:
        """After a key, unlike in a list, 4,5 can only be one number."""
        ahead = [token[0].strip() for token in self._tokens[self._index : self._index + 4]]
        if ahead and ahead[0] in (",", "}"):
            return ""
        if len(ahead) == 4 and re.fullmatch(r"-?\d+,\d+", "".join(ahead[:3])) and ahead[3] != ":":
            self._index += 3
            return "".join(ahead[:3])
        return self._value()

    def _list(self) -> list[Any]:
        values = []
        while not self._ends_with("]"):
            values.append(self._value())
        return values

    def _ends_with(self, closing: str) -> bool:
        while self._skip(*_SEPARATORS):
            pass
        return self._skip(closing)

    def _skip(self, *signs: str) -> bool:
        found = self._index < len(self._tokens) and self._tokens[self._index][0] in signs
        if found:
            self._index += 1
        return found

    def _take_scalar(self) -> re.Match[str]:
        if self._index == len(self._tokens) or self._tokens[self._index].lastgroup not in ("text", "word"):
            raise self._error()
        self._index += 1
        return self._tokens[self._index - 1]

    def _error(self) -> CfmError:
        if not self._tokens:
            return CfmError(tr("the file is empty"))
        position = self._tokens[self._index].start() if self._index < len(self._tokens) else len(self._text)
        lines = re.split("\r\n|\r|\n", self._text[:position])
        return CfmError(tr("no valid JSON at line {line}, column {column}", line=len(lines), column=len(lines[-1]) + 1))


def merged(earlier: Any, later: Any) -> Any:
    """What a key holds that occurs twice. Two objects add up."""
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {key: merged(earlier[key], value) if key in earlier else value for key, value in later.items()}
    return earlier if earlier == later else Repeated((earlier, later))


def _unquoted(quoted: str) -> str:
    inner = quoted[1:-1]
    # In a pasted C:\temp\new, the backslashes are no escapes.
    if quoted[0] != '"' or re.match(r"[A-Za-z]:\\(?!\\)", inner):
        return inner
    try:
        return str(json.loads(quoted, strict=False))
    except ValueError:
        return inner


def _bare_value(word: str) -> Any:
    if re.fullmatch(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?", word):
        return json.loads(word)
    return _CONSTANTS.get(word.lower(), word)
