"""The parts of docs/reference.md. Each yields blocks of Markdown."""
