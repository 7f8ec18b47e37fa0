"""Puts the markup, the style, the scripts and the music into one file."""

import html
import json
from importlib.resources import files
from string import Template

from ca_host import Host, Result
from ca_preview.music import describe

# Each may use what those before it define.
SCRIPTS = ("music.js", "instruments.js", "drums.js", "mixer.js", "player.js", "roll.js", "app.js")


def page(result: Result, stem: str, host: Host) -> bytes:
    """The page, whose downloads are named after `stem`."""
    music = json.dumps(describe(result, stem, host), separators=(",", ":"))
    text = Template(_asset("page.html")).substitute(
        title=html.escape(result.project.name),
        style=_asset("page.css"),
        music=music.replace("<", "\\u003c"),  # so that no name can close the element
        script="\n".join(map(_asset, SCRIPTS)),
    )
    return text.encode("utf-8", errors="replace")


def _asset(name: str) -> str:
    return (files("ca_preview") / "assets" / name).read_text(encoding="utf-8")
