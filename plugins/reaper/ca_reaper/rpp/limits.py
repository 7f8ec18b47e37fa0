"""How large a project may be, and the error for one that cannot be used."""

MAX_BYTES = 256 * 2**20
MAX_LINES = 3_000_000
MAX_DEPTH = 64
MAX_TRACKS = 2_000
MAX_ITEMS = 50_000
MAX_BARS = 10_000
MAX_EVENTS = 1_000_000  # with each pass of a loop and each copy in a pool counted
MAX_LOOP_EVENTS = 200_000  # that one item's loop adds, as in the ReaScripts
MAX_NUMBER = 1e12


class RppError(Exception):
    """What is wrong with a project, and the way out. The caller adds the file's name."""


def check_limit(count: float, limit: int, things: str) -> None:
    if count > limit:
        raise RppError(f"it is over the limit of {limit:,} {things}. Save a part of it as a copy.")
