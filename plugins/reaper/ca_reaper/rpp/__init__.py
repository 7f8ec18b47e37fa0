"""REAPER project files: a reader, and a writer that keeps every line it need not change."""
