"""A composer's assistant that writes the missing bars of a multi-track MIDI piece."""

from ca_host.directions import Directions
from ca_host.errors import HostError
from ca_host.hookspecs import hookimpl
from ca_host.project import DRUMS, Bar, Fill, Instrument, Note, Project, Track
from ca_host.request import Request, Result, Take

__all__ = [
    "DRUMS",
    "Bar",
    "Directions",
    "Fill",
    "HostError",
    "Instrument",
    "Note",
    "Project",
    "Request",
    "Result",
    "Take",
    "Track",
    "hookimpl",
]
