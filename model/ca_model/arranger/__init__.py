"""Rule-made arrangements in popular styles: the training music that the corpus lacks."""

from ca_model.arranger.accompaniment import accompany
from ca_model.arranger.band import arrange

__all__ = ["accompany", "arrange"]
