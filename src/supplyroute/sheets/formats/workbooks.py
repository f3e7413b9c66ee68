"""Opens a workbook by what it holds, whatever its name says."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.sheets.cells import Budget, Sheet, malformed
from supplyroute.sheets.formats.workbook_cells import RawSheet

ODS = b"application/vnd.oasis.opendocument.spreadsheet"


class _Format(Protocol):
    titles: list[str]

    def grid(self, title: str) -> RawSheet: ...


class Workbook:
    """Each sheet is read when it is asked for, so that one that is not wanted costs nothing."""

    def __init__(self, name: str, budget: Budget, open_it: Callable[[], _Format]) -> None:
        self._name = name
        self._budget = budget
        with self._refusing_damage():
            self._format = open_it()
        self.titles = self._format.titles

    def sheet(self, title: str) -> Sheet:
        with self._refusing_damage():
            return self._format.grid(title).sheet(title, self._budget)

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except ProblemError:
            raise
        except Exception:  # the libraries have no error of their own for a damaged file
            reason = "it is damaged or has a password; open it in Excel and save it as a plain .xlsx"
            raise malformed(self._name, reason) from None


# The readers are imported late, since openpyxl and xlrd are slow to import.
def old_workbook(name: str, data: bytes, budget: Budget) -> Workbook:
    from supplyroute.sheets.formats.xls_reading import XlsWorkbook

    return Workbook(name, budget, lambda: XlsWorkbook(data, budget))


def zipped_workbook(name: str, members: dict[str, bytes], budget: Budget) -> Workbook | None:
    """None for a plain zip of files."""
    if members.get("mimetype", b"").startswith(ODS):
        from supplyroute.sheets.formats.ods_reading import OdsWorkbook

        return Workbook(name, budget, lambda: OdsWorkbook(members, budget))
    if members.keys() & {"xl/workbook.bin", "content.xml", "Index/Document.iwa"}:
        raise malformed(name, "it is in another format; save it as .xlsx")
    if "[Content_Types].xml" in members:
        from supplyroute.sheets.formats.xlsx_reading import XlsxWorkbook

        return Workbook(name, budget, lambda: XlsxWorkbook(members, budget))
    return None
