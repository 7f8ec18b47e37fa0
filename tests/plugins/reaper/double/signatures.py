"""Reads api.txt."""

from pathlib import Path
from typing import NamedTuple


class Signature(NamedTuple):
    required: str
    optional: str
    results: str
    old_string: bool
    drawing: bool


def read_signatures():
    signatures = {}
    for line in Path(__file__).with_name("api.txt").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            call, _, results = line.partition(">")
            name, _, arguments = call.strip().partition(" ")
            required, _, optional = arguments.rstrip("+").partition("?")
            signatures[name.lstrip("*")] = Signature(
                required, optional, results.strip(), "+" in arguments, name.startswith("*")
            )
    return signatures
