"""The manual holds together: links lead somewhere, and no page is out of reach."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt
from markdown_it.token import Token

ROOT = Path(__file__).resolve().parents[1]
INDEX = ROOT / "docs" / "README.md"
MANUAL = sorted(INDEX.parent.rglob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "examples" / "README.md", *MANUAL]


@cache
def blocks(page: Path) -> list[Token]:
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def links(page: Path) -> Iterator[tuple[Path, str]]:
    """The file and anchor of each relative link and picture."""
    for token in (child for block in blocks(page) for child in block.children or ()):
        if address := token.attrs.get("href") or token.attrs.get("src"):
            parts = urlsplit(str(address))
            if not parts.scheme:
                target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
                yield target, unquote(parts.fragment)


def anchors(page: Path) -> set[str]:
    """The headings, as GitHub turns them into anchors."""
    titles = (
        "".join(child.content for child in title.children or ())
        for opening, title in pairwise(blocks(page))
        if opening.type == "heading_open"
    )
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def broken_links(page: Path) -> list[str]:
    return [
        f"{target.name}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_a_file_and_a_heading(page):
    assert broken_links(page) == []


def test_missing_file_picture_and_heading_are_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# `a [B]...`\n\n[1](#a-b) [2](#c) [3](gone.md) ![4](gone.png) `[5](code.md)`\n")
    assert broken_links(page) == ["page.md#c", "gone.md#", "gone.png#"]


def test_every_page_is_in_the_index():
    assert set(MANUAL) - {target for target, _ in links(INDEX)} - {INDEX} == set()


def test_pages_that_the_code_names_exist():
    named = {
        name
        for folder in ("stdsearch", "benchmarks", "examples")
        for source in (ROOT / folder).rglob("*.py")
        for name in re.findall(r"(?<![\w/])docs/[\w/-]+\.md", source.read_text(encoding="utf-8"))
    }
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
