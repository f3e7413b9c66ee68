"""What a file's name says of it."""

import re

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".tab", ".dat", ".prn")
PAGE_ENDINGS = (".html", ".htm", ".mht", ".mhtml")
ZIPPED_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".ods", ".numbers")
SHEET_ENDINGS = (*TEXT_ENDINGS, *PAGE_ENDINGS, *ZIPPED_ENDINGS, ".xls", ".zip")


def may_be_sheets(name: str) -> bool:
    return name.lower().endswith(SHEET_ENDINGS)


def has_other_ending(name: str) -> bool:
    return not may_be_sheets(name) and bool(re.search(r"\.\w+$|/$", name))


def is_clutter(name: str) -> bool:
    """What Excel, macOS and Windows leave in a folder."""
    return bool(re.search(r"(?i)(^|/)(\.[^./]|~\$|__MACOSX/|thumbs\.db$|desktop\.ini$)", name))


def without_ending(name: str) -> str:
    stem, dot, ending = name.rpartition(".")
    return stem if may_be_sheets(dot + ending) else name
