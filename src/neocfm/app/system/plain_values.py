"""Builds typed values from parsed JSON, and names what does not fit."""

import json
import math
from dataclasses import fields, is_dataclass
from enum import Enum
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from neocfm.errors import CfmError


def from_plain(kind: Any, value: Any, name: str) -> Any:
    """Builds a value of type `kind` from parsed JSON. Missing keys keep their defaults."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return None if value is None else from_plain(arguments[0], value, name)
    if is_dataclass(kind) and isinstance(kind, type) and isinstance(value, dict):
        hints = get_type_hints(kind)
        given = [each.name for each in fields(kind) if each.name in value]
        return kind(**{key: from_plain(hints[key], value[key], key) for key in given})
    if origin is dict and isinstance(value, dict):
        return {key: from_plain(arguments[1], item, name) for key, item in value.items()}
    if origin is tuple and isinstance(value, list) and (... in arguments or len(value) == len(arguments)):
        return tuple(from_plain(arguments[0], item, name) for item in value)
    if isinstance(kind, type) and issubclass(kind, Enum) and value in [member.value for member in kind]:
        return kind(value)
    if kind is float and type(value) in (int, float) and abs(value) < math.inf:
        return value
    if type(value) is kind:
        return value
    raise CfmError(f"{name} cannot be {json.dumps(value)[:40]}")
