"""Adds up rows that are finer than a table asks for."""


def added(one: float, other: float) -> float:
    """A negative figure is kept as it is, to be refused, rather than lost in a sum."""
    return min(one, other) if min(one, other) < 0 else one + other
