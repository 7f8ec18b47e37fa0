"""For the authors of adapters: a conformance suite, and results that need no model."""

from ca_host.testing.conformance import check_adapter
from ca_host.testing.results import made_up_result

__all__ = ["check_adapter", "made_up_result"]
