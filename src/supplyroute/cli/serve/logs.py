"""The service's log, on standard error: a JSON object a line, or plain text on a terminal."""

import logging
import sys

from pythonjsonlogger.json import JsonFormatter

from supplyroute.contracts.service.settings import Settings


class TextFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        job_id = getattr(record, "job_id", None)
        return super().formatMessage(record) + (f" [job {job_id}]" if job_id else "")


def start_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    if settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty()):
        handler.setFormatter(TextFormatter("%(asctime)s %(levelname)s %(message)s"))
    else:
        names = {"levelname": "level", "name": "logger"}
        handler.setFormatter(JsonFormatter([*names, "message"], rename_fields=names, timestamp="time"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.captureWarnings(True)
    logging.getLogger("supplyroute").setLevel(settings.log_level.upper())
