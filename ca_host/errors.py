"""The one error that users see."""


class HostError(Exception):
    """A failure shown as it stands: one line that names the cause and the way out."""
