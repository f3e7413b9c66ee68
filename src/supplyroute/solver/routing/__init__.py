"""Diversions, expedites and transfers for one part."""
