"""Simulated annealing in C, and its binding."""
