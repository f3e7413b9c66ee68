"""MkDocs hooks that let the same pages work both as plain files and as a site.

The menu is made from the folders. A file that a page links to outside docs/, such as CONTRIBUTING.md, is
taken into the site.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
SECTIONS = ("guides", "reference", "operations", "internals", "evidence")
LOCAL_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")


def on_config(config: MkDocsConfig) -> None:
    sections = [{folder.title(): _pages_in(folder)} for folder in SECTIONS]
    config.nav = [
        {"Home": "index.md"},
        {"Tutorial": "tutorial.md"},
        *sections,
        "glossary.md",
        "CONTRIBUTING.md",
    ]


def on_files(files: Files, config: MkDocsConfig) -> None:
    unread = [page.relative_to(ROOT).as_posix() for page in DOCS.rglob("*.md")]
    while unread:
        for target in _linked_from(unread.pop()):
            is_outside = not target.startswith("docs/") and (ROOT / target).is_file()
            if is_outside and target not in files.src_uris:
                files.append(File(target, str(ROOT), config.site_dir, config.use_directory_urls))
                if target.endswith(".md"):
                    unread.append(target)


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    source = Path(page.file.abs_src_path).relative_to(ROOT).as_posix()

    def within_site(link: re.Match[str]) -> str:
        target = _resolve(source, link[0]).removeprefix("docs/")
        return posixpath.relpath(target, posixpath.dirname(page.file.src_uri))

    return LOCAL_LINK.sub(within_site, markdown)


def _pages_in(folder: str) -> list[str]:
    """In the order in which the index names them, and then any that it does not."""
    pages = sorted(f"{folder}/{page.name}" for page in (DOCS / folder).glob("*.md"))
    named = [link for link in LOCAL_LINK.findall((DOCS / "index.md").read_text("utf-8")) if link in pages]
    return list(dict.fromkeys(named + pages))


def _linked_from(source: str) -> list[str]:
    return [_resolve(source, link) for link in LOCAL_LINK.findall((ROOT / source).read_text("utf-8"))]


def _resolve(source: str, link: str) -> str:
    """The link's target, as a path from the repository's root."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), link))
