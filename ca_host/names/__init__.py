"""Which instrument a track plays, from its name or else its notes."""
