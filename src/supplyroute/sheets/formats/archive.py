"""Unpacks a zip file, which is also what a workbook is, within the size limit."""

import zipfile
import zlib
from io import BytesIO

from supplyroute.sheets.cells import Budget, malformed

OLD_OFFICE = b"\xd0\xcf\x11\xe0"
MAX_MEMBERS = 2000
# Only these can be unpacked a bounded amount at a time.
BOUNDED_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def is_archive(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_packed(data: bytes) -> bool:
    """Whether these bytes are a workbook or a zip, rather than text."""
    return is_archive(data) or data.startswith(OLD_OFFICE)


def unpack(name: str, data: bytes, budget: Budget) -> dict[str, bytes]:
    """The content of each file in the archive, by its path."""
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if len(members) > MAX_MEMBERS:
                raise malformed(name, f"it holds over {MAX_MEMBERS} files")
            if any(member.compress_type not in BOUNDED_COMPRESSIONS for member in members):
                raise malformed(name, "it uses a rare kind of compression; save it again")

            budget.unpack(name, sum(member.file_size for member in members))
            return {member.filename: _content(archive, member) for member in members}
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError):
        raise malformed(name, "it is damaged, cut short or locked by a password") from None


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)  # a read with no size would trust the compressed stream


def pack(members: dict[str, bytes]) -> BytesIO:
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed
