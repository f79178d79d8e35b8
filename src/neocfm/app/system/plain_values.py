"""Builds typed values from parsed JSON, and names what does not fit."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from types import MappingProxyType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from neocfm.errors import CfmError

# For the types that JSON has no form of.
Readers = Mapping[Any, Callable[[Any], Any]]
_NO_READERS: Readers = MappingProxyType({})


def from_plain(kind: Any, value: Any, name: str, readers: Readers = _NO_READERS) -> Any:
    """Builds a value of type `kind`. Missing keys keep their defaults."""
    if kind is float and type(value) in (int, float):
        if abs(value) < math.inf:
            return value
    elif type(value) is kind:
        return value
    elif kind in readers:
        return readers[kind](value)
    elif get_origin(kind) is UnionType:
        return None if value is None else from_plain(get_args(kind)[0], value, name, readers)
    elif isinstance(value, dict):
        return _from_object(kind, value, name, readers)
    elif isinstance(value, list | tuple):
        # The recorder's journal holds what was added as it was given, without a trip through JSON.
        return _from_list(kind, list(value), name, readers)
    elif isinstance(kind, type) and issubclass(kind, Enum) and value in [member.value for member in kind]:
        return kind(value)
    raise _misfit(name, value)


def _from_object(kind: Any, value: dict[str, Any], name: str, readers: Readers) -> Any:
    if isinstance(kind, type) and is_dataclass(kind):
        given = ((key, hint) for key, hint in _field_types(kind).items() if key in value)
        return kind(**{key: from_plain(hint, value[key], key, readers) for key, hint in given})
    if get_origin(kind) is dict:
        _, item_kind = get_args(kind)
        return {key: from_plain(item_kind, item, name, readers) for key, item in value.items()}
    raise _misfit(name, value)


def _from_list(kind: Any, value: list[Any], name: str, readers: Readers) -> Any:
    origin = get_origin(kind)
    item_kinds = get_args(kind)
    if origin is list or ... in item_kinds:
        item_kinds = item_kinds[:1] * len(value)
    if origin not in (list, tuple) or len(item_kinds) != len(value):
        raise _misfit(name, value)
    return origin(from_plain(each, item, name, readers) for each, item in zip(item_kinds, value, strict=True))


@cache
def _field_types(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {each.name: hints[each.name] for each in fields(kind)}


def _misfit(name: str, value: Any) -> CfmError:
    return CfmError(f"{name} cannot be {json.dumps(value)[:40]}")
