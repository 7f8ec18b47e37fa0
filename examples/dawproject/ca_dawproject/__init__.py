"""A ca-host plugin for DAWproject files. It uses only the public API."""
