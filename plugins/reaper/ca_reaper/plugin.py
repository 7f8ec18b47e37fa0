"""The REAPER plugin's hooks."""

from ca_reaper.rpp.hooks import read_project, write_output

__all__ = ["read_project", "write_output"]
