"""The names of months, in the languages that ERPs export in."""

import unicodedata
from collections import defaultdict
from functools import cache, lru_cache

MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
LANGUAGES = "de de_AT es fr it pt nl sv da nb fi pl cs sk hu ro tr ru id"
# Windows abbreviates these otherwise than the locale data does.
WINDOWS_NAMES = {"mrz": 3}
MIN_LETTERS = 3


def english_month(word: str) -> int | None:
    if len(word) < MIN_LETTERS:
        return None
    matches = (number for number, name in enumerate(MONTHS, 1) if name.startswith(word))
    return next(matches, None)


@lru_cache(maxsize=1024)
def month_number(word: str) -> int | None:
    """Of a name or its beginning. None if it is no month's, or could be that of two."""
    word = _plain(word)
    if len(word) < MIN_LETTERS:
        return None
    if number := english_month(word) or WINDOWS_NAMES.get(word):
        return number

    names = _foreign_names()
    numbers = names.get(word)
    if not numbers:
        numbers = {number for name in names if name.startswith(word) for number in names[name]}
    return min(numbers) if len(numbers) == 1 else None


@cache
def _foreign_names() -> dict[str, set[int]]:
    from babel import Locale  # its data is slow to load, and most files are in English

    numbers = defaultdict(set)
    for language in LANGUAGES.split():
        for by_width in Locale.parse(language).months.values():
            for number, name in (*by_width["wide"].items(), *by_width["abbreviated"].items()):
                numbers[_plain(name)].add(number)
    return dict(numbers)


def _plain(word: str) -> str:
    """Without case, accents or a full stop."""
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKD", word.casefold())))
