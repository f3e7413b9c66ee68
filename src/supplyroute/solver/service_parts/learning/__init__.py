"""Demand learned from a history, with settings that are tested on its own later periods."""
