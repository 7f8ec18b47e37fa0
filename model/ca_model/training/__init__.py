"""The one trainer, which serves every network. Start at `task.py`, then `trainer.py`."""
