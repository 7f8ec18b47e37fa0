"""Putting the scripts into REAPER's resource folder, and taking them out again."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ca_host import HostError, save_files
from ca_reaper import registration
from ca_reaper.installation import FILE_NAME, Installation

_PACKAGED = Path(__file__).with_name("lua")
_MODULES, _ACTIONS = "ca_host", "ca-host - *.lua"
# REAPER's command line cannot carry the first two, nor Lua's module path the others.
_NOT_IN_COMMANDS, _NOT_IN_MODULE_PATHS = '"\r\n', ";?"


def action_names() -> list[str]:
    return sorted(path.name for path in _PACKAGED.glob(_ACTIONS))


def content_of(path: Path) -> bytes:
    """A file that does not exist is empty."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""


@dataclass(frozen=True)
class Resources:
    """REAPER's resource folder."""

    root: Path

    @property
    def scripts(self) -> Path:
        return self.root / "Scripts" / "ca-host"

    @property
    def action_list(self) -> Path:
        return self.root / "reaper-kb.ini"

    @property
    def startup(self) -> Path:
        return self.root / "Scripts" / "__startup.lua"

    def script_files(self) -> dict[Path, bytes]:
        """This release's scripts, by the path at which each is installed."""
        paths = sorted(_PACKAGED.rglob("*.lua"))
        return {self.scripts / path.relative_to(_PACKAGED): path.read_bytes() for path in paths}

    def install(self, installation: Installation, reaper_is_open: bool) -> list[Path]:
        """Save all or nothing, and return the backups that were made."""
        _check_path(installation.interpreter, _NOT_IN_COMMANDS, "Install ca-host")
        _check_path(str(self.root), _NOT_IN_COMMANDS + _NOT_IN_MODULE_PATHS, "Keep REAPER")
        edits = {self.startup: registration.with_startup_block(_editable(self.startup))}
        if not reaper_is_open:
            listed = _editable(self.action_list)
            edits[self.action_list] = registration.with_actions(listed, action_names())
        edits = _changed(edits)
        backups = _backups(edits)
        files = self.script_files() | {self.scripts / FILE_NAME: installation.encode()}
        (self.scripts / _MODULES).mkdir(parents=True, exist_ok=True)
        save_files(backups | _changed(files) | edits)
        for stale in set((self.scripts / _MODULES).glob("*.lua")) - set(files):
            stale.unlink()
        return list(backups)

    def uninstall(self, reaper_is_open: bool) -> None:
        """Files that the user put beside the scripts stay."""
        _take_back(self.startup, registration.without_startup_block(content_of(self.startup)))
        if not reaper_is_open:
            _take_back(self.action_list, registration.without_actions(content_of(self.action_list)))
        for path in [*self.scripts.glob(_ACTIONS), self.scripts / FILE_NAME]:
            path.unlink(missing_ok=True)
        for folder in self.scripts / _MODULES, self.scripts / "jobs":
            if folder.is_dir():
                shutil.rmtree(folder)
        with suppress(OSError):
            self.scripts.rmdir()

    def unlisted_actions(self) -> set[str]:
        return set(action_names()) - registration.listed_actions(content_of(self.action_list))


def _check_path(path: str, forbidden: str, remedy: str) -> None:
    if found := set(path) & set(forbidden):
        raise HostError(
            f"REAPER's scripts cannot use {path}, as it holds {min(found)!r}. "
            f"{remedy} in a folder whose path does not."
        )


def _editable(path: Path) -> bytes:
    content = content_of(path)
    if b"\0" in content:
        raise HostError(f"{path} is not text that REAPER can read. Save it again as UTF-8.")
    return content


def _changed(files: dict[Path, bytes]) -> dict[Path, bytes]:
    return {path: content for path, content in files.items() if content_of(path) != content}


def _backup_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.ca-host-backup")


def _backups(edits: dict[Path, bytes]) -> dict[Path, bytes]:
    return {_backup_of(path): path.read_bytes() for path in edits if path.exists()}


def _take_back(path: Path, remainder: bytes) -> None:
    """Leave a file with only `remainder`. If it is then as before the install, no backup stays."""
    backup = _backup_of(path)
    if remainder == content_of(path):
        return
    if remainder != content_of(backup):
        save_files(_backups({path: remainder}) | {path: remainder})
    elif backup.exists():
        save_files({path: remainder})
        backup.unlink()
    else:
        path.unlink()
