"""The user's own names, from the `[instruments]` table of settings.toml."""

from pathlib import Path

from ca_host import HostError, data_folder, read_text

VERSION = 1


def settings_path() -> Path:
    return data_folder() / "settings.toml"


def own_names() -> dict[str, object]:
    """Each name, and the instrument that the user wrote for it."""
    path = settings_path()
    if not path.is_file():
        return {}
    import tomllib

    try:
        settings = tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise HostError(
            f'{path} is not valid TOML: {error}. Write each name as "my name" = 33, '
            "with straight quotes."
        ) from error
    version = settings.get("version", VERSION)
    if type(version) is not int or not 1 <= version <= VERSION:
        raise HostError(
            f"{path} has version {version!r:.20}, and this ca-host reads version {VERSION}. "
            "Update ca-host, or correct the version."
        )
    names = settings.get("instruments", {})
    loose = [key for key in settings if key not in ("version", "instruments")]
    if not isinstance(names, dict) or (loose and not names):
        raise HostError(f"{path} has no [instruments] table. Put that line above the names.")
    return names
