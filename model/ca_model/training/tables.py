"""Reading a TOML table into a dataclass, with a clear refusal of anything else."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, field, fields, is_dataclass
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from ca_host import HostError

_Settings = TypeVar("_Settings")
_KINDS = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}


def within(low: float, high: float = math.inf, default: Any = MISSING) -> Any:
    """A field whose numbers lie from `low` to `high`. Other numbers are merely not negative."""
    return field(default=default, metadata={"low": low, "high": high})


def from_table(kind: type[_Settings], table: Any, where: str) -> _Settings:
    """The dataclass with a table's values. `where` names the table in a refusal."""
    if not isinstance(table, Mapping):
        raise HostError(f"In the recipe, {where} must be a table.")
    known = {each.name: each for each in fields(kind)}  # type: ignore[arg-type]
    for key in table:
        if key not in known:
            raise HostError(f"In the recipe, {where} has no {key!r}. Use: {', '.join(known)}.")
    for key, each in known.items():
        if key not in table and each.default is MISSING and each.default_factory is MISSING:
            raise HostError(f"In the recipe, {where} lacks {key}. Add it.")
    hints = get_type_hints(kind)
    return kind(
        **{
            key: _value(hints[key], value, f"{key} of {where}", **known[key].metadata)
            for key, value in table.items()
        }
    )


def _value(kind: Any, value: Any, where: str, low: float = 0, high: float = math.inf) -> Any:
    if isinstance(kind, type) and is_dataclass(kind):
        return from_table(kind, value, where)
    if get_origin(kind) is tuple:
        if isinstance(value, list) and value:
            return tuple(_value(get_args(kind)[0], item, where, low, high) for item in value)
        wanted = "a list that is not empty"
    elif get_origin(kind) is dict:
        if isinstance(value, dict):
            return value
        wanted = "a table"
    elif get_origin(kind) is Literal:
        if value in get_args(kind):
            return value
        wanted = " or ".join(map(repr, get_args(kind)))
    elif type(value) is not kind and (kind, type(value)) != (float, int):
        wanted = _KINDS[kind]
    elif kind in (int, float) and not (low <= value <= high and abs(value) < 2**63):
        wanted = f"at least {low}" if high == math.inf else f"from {low} to {high}"
    else:
        return kind(value)
    raise HostError(f"In the recipe, {where} must be {wanted}, not {value!r:.40}.")
