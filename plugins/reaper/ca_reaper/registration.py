"""Our lines in two files of REAPER's. Each function maps a file's old bytes to its new ones.

REAPER rewrites its action list, reaper-kb.ini, from memory, so that is edited only while REAPER
is closed. A block in __startup.lua has REAPER itself add whatever is missing at its next launch.
"""

import hashlib
import re
from codecs import BOM_UTF8
from collections.abc import Iterable

_OUR_ACTION = re.compile(
    rb"^SCR .*ca-host[/\\]+(ca-host - [^\r\n]*?\.lua)[^\r\n]*(?:\r?\n|\Z)", re.M
)
_OUR_BLOCK = re.compile(rb"^-- ca-host begins.*?^-- ca-host ends[^\n]*\n?", re.M | re.S)
_BLOCK = b"""\
-- ca-host begins: `ca-host reaper uninstall` removes these lines
pcall(function()
  local folder = reaper.GetResourcePath() .. "/Scripts/ca-host"
  dofile(folder .. "/ca_host/register.lua")(folder)
end)
-- ca-host ends
"""


def listed_actions(action_list: bytes) -> set[str]:
    names = _OUR_ACTION.findall(action_list.removeprefix(BOM_UTF8))
    return {name.decode(errors="replace") for name in names}


def with_actions(action_list: bytes, names: Iterable[str]) -> bytes:
    """Lines that are there stay, since the user's shortcuts refer to their ids."""
    listed = listed_actions(action_list)
    lines = "".join(_action_line(name) for name in names if name not in listed)
    return _prepend(action_list, lines.encode())


def without_actions(action_list: bytes) -> bytes:
    return _remove(action_list, _OUR_ACTION)


def has_startup_block(startup: bytes) -> bool:
    return without_startup_block(startup) != startup


def with_startup_block(startup: bytes) -> bytes:
    """The block goes first, where no `return` or error in the user's own code can skip it."""
    return _prepend(without_startup_block(startup), _BLOCK)


def without_startup_block(startup: bytes) -> bytes:
    return _remove(startup, _OUR_BLOCK)


def _action_line(name: str) -> str:
    path = f"ca-host/{name}"
    action_id = hashlib.sha256(path.encode()).hexdigest()[:40]
    return f'SCR 4 0 RS{action_id} "Custom: {name}" "{path}"\n'


def _prepend(content: bytes, lines: bytes) -> bytes:
    # A byte-order mark and a first line that starts with # are special only at the very start.
    head = re.match(rb"(?:\xef\xbb\xbf)?(?:#[^\n]*\n)?", content)
    split = head.end() if head else 0
    if b"\r\n" in content:
        lines = lines.replace(b"\n", b"\r\n")
    return content[:split] + lines + content[split:]


def _remove(content: bytes, ours: re.Pattern[bytes]) -> bytes:
    mark = BOM_UTF8 if content.startswith(BOM_UTF8) else b""
    return mark + ours.sub(b"", content.removeprefix(mark))
