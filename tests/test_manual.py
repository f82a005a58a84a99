"""The manual stays short, and leads nowhere that isn't there."""

import re
from functools import cache
from pathlib import Path

import markdown

ROOT = Path(__file__).resolve().parents[1]
README, DOCS = ROOT / "README.md", sorted(ROOT.glob("docs/*.md"))
PAGES = [README, ROOT / "CONTRIBUTING.md", *DOCS]


@cache
def html_of(page):
    text = page.read_text(encoding="utf-8")
    return markdown.markdown(text, extensions=["tables", "fenced_code", "toc"])


def links_of(page):
    """The file and the heading of each link or picture, but for those on the web."""
    for link in re.findall(r'(?:href|src)="(?!https?:)([^"]*)"', html_of(page)):
        name, _, heading = link.partition("#")
        yield (page.parent / name).resolve() if name else page, heading


def test_the_hand_written_manual_is_under_ten_thousand_words():
    written = [README, *(page for page in DOCS if page.name != "reference.md")]
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in written) < 10_000


def test_every_link_and_picture_resolves():
    broken = [
        f"{page.name}: {file.name}#{heading}"
        for page in PAGES
        for file, heading in links_of(page)
        if not file.is_file() or (heading and f'id="{heading}"' not in html_of(file))
    ]
    assert not broken


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    assert set(DOCS) <= {file for file, _ in links_of(README)}
    shown = {file for page in PAGES for file, _ in links_of(page)}
    assert set(ROOT.glob("docs/images/*")) <= shown
