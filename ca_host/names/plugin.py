"""The two resolvers. Both are asked after any other plugin's, and the notes last of all."""

from ca_host import Instrument, Track, hookimpl


@hookimpl
def resolve_instrument(track: Track) -> Instrument | None:
    from ca_host.names.resolver import from_name

    return from_name(track.name)


@hookimpl(specname="resolve_instrument", trylast=True)
def resolve_instrument_from_notes(track: Track) -> Instrument | None:
    from ca_host.names.notes import from_notes

    return from_notes(track.notes)
