"""The paper's objective evaluation, with a baseline and guards beside it."""
