"""Container numbers (ISO 6346), which every carrier and ERP spaces and punctuates in its own way."""

import re
from functools import lru_cache
from string import ascii_uppercase

# The owner's code, the category of equipment, a serial number, and the check digit if it is given.
ISO_6346 = re.compile(r"([A-Z]{3}[UJZ][0-9]{6})([0-9])?")
PUNCTUATION = re.compile(r"[\s\-\u2010-\u2015./_()\[\]]")
# Tracking may add the box's size and type before or after its number: 40HC, 20' DV, 45G1 or 40 ft high cube.
_SIZE_AND_TYPE = r"[(\[]?(?:[24][0-58]|53)(?:['\u2019]|['\u2019]? ?[A-Z][A-Z0-9 ]{0,14})[)\]]?"
SIZE_AND_TYPE = re.compile(
    rf"(?<=[0-9)])(?:[\s,;/_-]{{1,3}}|(?=[(\[])){_SIZE_AND_TYPE}$|^{_SIZE_AND_TYPE}[\s,;/_-]+(?=[A-Z]{{3}}[UJZ])"
)
# Letters count up from 10, passing over the multiples of 11.
LETTER_VALUES = dict(zip(ascii_uppercase, (value for value in range(10, 39) if value % 11), strict=True))


@lru_cache(maxsize=65536)
def container_key(name: str) -> str:
    """The same for all spellings of one ISO number. Any other name is its own key.

    A check digit that is given is kept even if it is wrong, since made-up numbers often differ only in it.
    """
    number = ISO_6346.fullmatch(PUNCTUATION.sub("", SIZE_AND_TYPE.sub("", name.upper())))
    if number is None:
        return name
    serial, check_digit = number.groups()
    return serial + (check_digit or _check_digit(serial))


def _check_digit(serial: str) -> str:
    values = [LETTER_VALUES.get(character) or int(character) for character in serial]
    return str(sum(value * 2**place for place, value in enumerate(values)) % 11 % 10)


def is_same_container(one: str | None, other: str | None) -> bool:
    return one is not None and other is not None and container_key(one) == container_key(other)
