"""Builds typed values from what a person wrote. A slip costs only its own value, and is named."""

import difflib
import json
import re
from collections.abc import Collection, Mapping
from dataclasses import Field, fields, is_dataclass
from enum import Enum
from itertools import combinations
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from neocfm.app.system.loose_json import Repeated, merged
from neocfm.app.system.typed_values import parse_list, parse_number, plain_text, plain_word
from neocfm.errors import CfmError
from neocfm.text import tr

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_NOTHING = ("", "none", "null", "off", "false")


class LooseReader:
    """Reads dataclasses whose fields all have defaults. A field's metadata may give its `unit`, or its `words`.

    `slips` maps the place of each value that was left out, such as `limits.lower_uv`, to the cause.
    `unknown_keys` holds the place of each key that means nothing, with the likeliest one that does.
    """

    def __init__(self, retired_keys: Collection[str] = ()) -> None:
        self._retired_keys = retired_keys
        self.slips: dict[str, str] = {}
        self.unknown_keys: list[str] = []

    def read_table(self, kind: Any, written: dict[str, Any], place: str = "") -> Any:
        known = {each.name: each for each in fields(kind)}
        hints = get_type_hints(kind)
        values = {}
        for name, value in self._by_field(written, known, place).items():
            inner_place = _within(place, name)
            try:
                values[name] = self._read(hints[name], value, inner_place, known[name].metadata)
            except CfmError as error:
                self.slips[inner_place] = str(error)
        return self._with_most_of(kind, values, place)

    def _by_field(self, written: dict[str, Any], known: Mapping[str, Field[Any]], place: str) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, value in written.items():
            if name := _match(key, known):
                values[name] = merged(values[name], value) if name in values else value
            elif _within(place, key) not in self._retired_keys:
                likely = difflib.get_close_matches(key.lower(), known, n=1)
                hint = tr(" (perhaps {key})", key=likely[0]) if likely else ""
                self.unknown_keys.append(_within(place, key[:40]) + hint)
        return values

    def _with_most_of(self, kind: Any, values: dict[str, Any], place: str) -> Any:
        """Values can be wrong only together, as limits that do not rise, so the fewest that must go are sought."""
        for count in range(len(values)):
            for left_out in combinations(values, count):
                kept = {name: value for name, value in values.items() if name not in left_out}
                if not _fault_of(kind, kept):
                    self.slips |= {
                        _within(place, name): _fault_of(kind, kept | {name: values[name]}) for name in left_out
                    }
                    return kind(**kept)
        self.slips |= {_within(place, name): _fault_of(kind, {name: value}) for name, value in values.items()}
        return kind()

    def _read(self, kind: Any, value: Any, place: str, metadata: Mapping[str, Any]) -> Any:
        origin = get_origin(kind)
        if isinstance(value, Repeated):
            raise CfmError(tr("{place} is given more than once", place=place))
        if origin is UnionType:
            is_nothing = plain_word(str(value)) in _NOTHING
            return None if is_nothing else self._read(get_args(kind)[0], value, place, metadata)
        if is_dataclass(kind) and isinstance(value, dict):
            return self.read_table(kind, value, place)
        if origin is dict and isinstance(value, dict):
            return self._read_mapping(get_args(kind)[1], value, place)
        if origin is tuple:
            return self._read_tuple(get_args(kind), value, place)
        return _read_scalar(kind, value, place, metadata)

    def _read_mapping(self, item_kind: Any, written: dict[str, Any], place: str) -> dict[str, Any]:
        values = {}
        for key, value in written.items():
            try:
                values[key] = self._read(item_kind, value, _within(place, key), {})
            except CfmError as error:
                self.slips[_within(place, key)] = str(error)
        return values

    def _read_tuple(self, item_kinds: tuple[Any, ...], value: Any, place: str) -> tuple[Any, ...]:
        items = parse_list(value) if isinstance(value, str) else value
        if not isinstance(items, list):
            raise _misfit(place, value)
        if ... in item_kinds:
            item_kinds = item_kinds[:1] * len(items)
        if len(item_kinds) != len(items):
            raise _misfit(place, value)
        return tuple(self._read(kind, item, place, {}) for kind, item in zip(item_kinds, items, strict=True))


def _read_scalar(kind: Any, value: Any, place: str, metadata: Mapping[str, Any]) -> Any:
    if isinstance(kind, type) and issubclass(kind, Enum):
        return kind(_read_word([member.value for member in kind], value, place))
    if "words" in metadata:
        return _read_word(metadata["words"], value, place)
    if kind is bool and plain_word(str(value)) in _TRUTHS:
        return _TRUTHS[plain_word(str(value))]
    if kind in (int, float) and type(value) in (int, float, str):
        return _read_number(kind, value, place, metadata.get("unit", ""))
    if kind is str and isinstance(value, str):
        return value
    raise _misfit(place, value)


def _read_word(words: Collection[str], value: Any, place: str) -> str:
    if word := _match(str(value), words):
        return word
    raise CfmError(tr("{misfit}, only {words}", misfit=_misfit(place, value), words=", ".join(words)))


def _read_number(kind: Any, value: float | str, place: str, unit: str) -> float:
    """The field's own unit may follow, and no other."""
    unit_pattern = re.escape(plain_text(unit)).replace("μ", "[μu]")
    try:
        number = parse_number(re.sub(f" ?{unit_pattern}$", "", plain_text(str(value)), flags=re.IGNORECASE))
    except CfmError as error:
        raise CfmError(f"{place}: {str(error).rstrip('.')}") from error
    if kind is int and not number.is_integer():
        raise _misfit(place, value)
    return int(number) if kind is int or type(value) is int else number


def _match(written: str, names: Collection[str]) -> str | None:
    return next((name for name in names if _letters(name) == _letters(written)), None)


def _letters(name: str) -> str:
    """What `lower_uv`, `lowerUV` and `Lower µV` have in common."""
    return re.sub(r"[\W_]", "", plain_word(name).replace("μ", "u"))


def _fault_of(kind: Any, values: dict[str, Any]) -> str:
    try:
        kind(**values)
    except CfmError as error:
        return str(error).rstrip(".")
    return ""


def _within(place: str, key: str) -> str:
    return f"{place}.{key}" if place else key


def _misfit(place: str, value: Any) -> CfmError:
    return CfmError(tr("{place} cannot be {value}", place=place, value=json.dumps(value, ensure_ascii=False)[:40]))
