"""The composer's directions."""

from dataclasses import dataclass
from typing import Literal

Texture = Literal["mono", "poly"]


@dataclass(frozen=True, slots=True)
class Directions:
    """How to write a track-measure. All but `density` are guarantees."""

    texture: Texture | None = None
    pitch_range: tuple[int, int] | None = None  # lowest and highest, both allowed
    key: frozenset[int] | None = None  # pitch classes; 0 is C
    keep_rhythm: bool = False
    fresh: bool = False
    density: Literal["sparse", "busy"] | None = None
