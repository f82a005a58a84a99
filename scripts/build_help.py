"""Turns the README and docs into the offline help that the dialogs link to."""

import re
import shutil
from pathlib import Path

import markdown

ROOT = Path(__file__).resolve().parent.parent
HELP = ROOT / "resources" / "help"
PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Powerline Router</title><style>
body {{ font: 15px/1.5 system-ui, sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em; }}
table {{ border-collapse: collapse; }} img {{ max-width: 100%; }}
th, td {{ border-bottom: 1px solid #ccc; padding: .3em .6em; text-align: left; }}
pre {{ background: #f3f4f6; padding: .8em; overflow-x: auto; }}
</style></head><body><p><a href="README.html">Powerline Router</a></p>{}</body></html>
"""


def build() -> None:
    shutil.rmtree(HELP, ignore_errors=True)
    shutil.copytree(ROOT / "docs" / "images", HELP / "images")
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        text = page.read_text(encoding="utf-8")
        body = markdown.markdown(text, extensions=["tables", "fenced_code", "toc"])
        body = re.sub(r'(href|src)="(docs/|\.\./)', r'\1="', body).replace('.md"', '.html"')
        target = HELP / f"{page.stem}.html"
        target.write_text(PAGE.format(body.replace(".md#", ".html#")), encoding="utf-8")


if __name__ == "__main__":
    build()
