"""The optional libraries, and how to get them."""

from importlib.util import find_spec
from typing import Literal

from ca_host import HostError

_LIBRARIES = {"train": ("torch", "transformers", "accelerate", "peft"), "evaluate": ("scipy",)}


def require(extra: Literal["train", "evaluate"]) -> None:
    """Refuse, with the install line, unless the libraries of this extra are present."""
    if missing := [name for name in _LIBRARIES[extra] if find_spec(name) is None]:
        raise HostError(
            f"This needs {', '.join(missing)}. In the folder that you installed ca-host from, "
            f'run: pip install ".[{extra}]"'
        )
