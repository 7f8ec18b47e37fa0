"""Reads Standard MIDI Files leniently, and writes them back without loss."""
