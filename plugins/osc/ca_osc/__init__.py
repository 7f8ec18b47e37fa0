"""The OSC protocol, its server and a client."""

from ca_osc.client import Client
from ca_osc.protocol import DEFAULT_PORT, PROTOCOL_VERSION

__all__ = ["DEFAULT_PORT", "PROTOCOL_VERSION", "Client"]
