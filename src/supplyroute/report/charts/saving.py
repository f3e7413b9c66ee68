"""Saves charts as files."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from supplyroute.report.charts.figures import DOTS_PER_INCH
from supplyroute.report.files import bad_output, write_file


def save_charts(path: Path, figures: Sequence[Figure]) -> list[Path]:
    """A PDF has a page for each figure. In other formats, several figures get a file each."""
    if not figures:
        raise bad_output(f"There is no chart to save as {path}.")
    file_format = path.suffix.lower().removeprefix(".")
    if file_format == "pdf":
        write_file(path, _pdf(figures))
        return [path]

    paths = []
    for number, figure in enumerate(figures, 1):
        name = re.sub(r"[^\w-]+", "_", figure.get_suptitle())[:60]
        paths.append(path if len(figures) == 1 else path.with_stem(f"{path.stem}-{number}-{name}"))
        image = io.BytesIO()
        figure.savefig(image, format=file_format, dpi=DOTS_PER_INCH)
        write_file(paths[-1], image.getvalue())
    return paths


def _pdf(figures: Sequence[Figure]) -> bytes:
    content = io.BytesIO()
    with PdfPages(content) as pages:
        for figure in figures:
            pages.savefig(figure)
    return content.getvalue()
