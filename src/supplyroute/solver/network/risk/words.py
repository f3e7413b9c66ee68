"""Chances and lists in words."""

from collections.abc import Sequence

MAX_NAMES = 3
NUMBERS = {1: "one", 2: "two", 3: "three", 4: "four", 5: "five", 7: "seven", 9: "nine", 10: "ten"}
ROUND_DENOMINATORS = (2, 3, 4, 5, 10)
# Odds may be this far from the chance: outright, and as a share of the chance or of its opposite.
MAX_ROUNDING = 0.025
MAX_RELATIVE_ROUNDING = 0.1


def odds(chance: float) -> str:
    """Such as "two times in five"."""
    if chance > 0.995:
        return "every time" if chance > 1 - 1e-9 else "nearly every time"
    if chance < 0.005:
        return "less than 1% of the time"

    allowed = min(MAX_ROUNDING, MAX_RELATIVE_ROUNDING * min(chance, 1 - chance))
    for denominator in ROUND_DENOMINATORS:
        times = round(chance * denominator)
        error = abs(times / denominator - chance)
        if error <= allowed and times in NUMBERS:
            about = "about " if error > 0.005 else ""
            return f"{about}{NUMBERS[times]} time{'s' * (times > 1)} in {NUMBERS[denominator]}"
    return f"{chance:.0%} of the time"


def listed(names: Sequence[str]) -> str:
    if len(names) > MAX_NAMES:
        names = [*names[: MAX_NAMES - 1], f"{len(names) - MAX_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
