"""Models in a composer's own style. `personalize.py` has the steps in order."""
