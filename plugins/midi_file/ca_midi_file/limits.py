"""How large a MIDI file may be. Each limit is far above what a real song needs."""

MAX_BYTES = 16 * 2**20
MAX_TRACKS = 1024
MAX_EVENTS = 2_000_000
MAX_NOTES = 500_000
MAX_BARS = 20_000


class Unreadable(Exception):
    """Why a file is refused, worded to follow its name."""


def over_limit(limit: int, what: str) -> Unreadable:
    return Unreadable(f"is over the limit of {limit:,} {what}. Export a smaller part of it.")
