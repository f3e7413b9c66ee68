"""Reads a request's body, plain or compressed, up to a limit."""

import zlib
from collections.abc import AsyncGenerator

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.base.validation import Model, validate
from supplyroute.sheets.cells import File
from supplyroute.sheets.formats.archive import is_packed
from supplyroute.sheets.formats.file_names import is_clutter

GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
MAX_FILES = 100

# JSON as it came, or else files.
Upload = bytes | list[File]


async def read_upload_body(request: Request, limit: int) -> Upload:
    body = await read_body(request, limit)
    media_type = request.headers.get("content-type", "").lower()
    if media_type.startswith("multipart/form-data"):
        return await _form_files(request, body)
    if media_type.startswith("text/csv"):
        return [("upload.csv", body)]
    return [("The upload", body)] if is_packed(body) else body


async def _form_files(request: Request, body: bytes) -> list[File]:
    async def stream() -> AsyncGenerator[bytes, None]:
        yield body

    parser = MultiPartParser(request.headers, stream(), max_files=MAX_FILES)
    parser.spool_max_size = len(body) + 1  # the service may have no disk to write to
    try:
        form = await parser.parse()
    except (MultiPartException, ValueError, LookupError):
        raise _damaged(f"is not a form of at most {MAX_FILES} files") from None

    files = []
    for _, field in form.multi_items():
        if isinstance(field, UploadFile):
            name = field.filename or "The upload"
            if not is_clutter(name):
                files.append((name, await field.read()))
    await form.close()
    if not files:
        raise _damaged("is a form with no file in it")
    return files


async def read_input(model: type[Model], request: Request, max_bytes: int) -> Model:
    """A JSON body, checked off the event loop."""
    body = await read_body(request, max_bytes)
    return await run_in_threadpool(lambda: validate(model, *read_json(body)))


async def read_body(request: Request, limit: int) -> bytes:
    """Uncompressed. The limit holds both for what is sent and for what that unpacks to."""
    encoding = request.headers.get("content-encoding", "identity").strip().lower()
    if encoding not in ("identity", "gzip", "x-gzip", "deflate"):
        detail = "Content-Encoding should be gzip or deflate, or be left out."
        raise ProblemError(problem("unsupported-encoding", 415, detail))
    if int(request.headers.get("content-length", 0)) > limit:
        raise _too_large("is", limit)

    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise _too_large("is", limit)
    return bytes(body) if encoding == "identity" else _unpacked(bytes(body), limit)


def _unpacked(body: bytes, limit: int) -> bytes:
    unpacker = zlib.decompressobj(GZIP_OR_ZLIB)
    try:
        data = unpacker.decompress(body, limit + 1)
    except zlib.error:
        raise _damaged("is not compressed as Content-Encoding says") from None
    if len(data) > limit:
        raise _too_large("unpacks to", limit)
    if not unpacker.eof or unpacker.unused_data:
        raise _damaged("should be one whole compressed stream")
    return data


def _damaged(reason: str) -> ProblemError:
    return ProblemError(problem("malformed-encoding", 400, f"The body {reason}."))


def _too_large(verb: str, limit: int) -> ProblemError:
    detail = f"The body {verb} over {limit} bytes (SUPPLYROUTE_MAX_BODY_BYTES)."
    return ProblemError(problem("body-too-large", 413, detail))
