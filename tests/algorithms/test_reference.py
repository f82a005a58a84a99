import build_reference


def test_the_manuals_reference_is_current(registry):
    written = build_reference.PAGE.read_text(encoding="utf-8")
    assert written == build_reference.page(), "run scripts/build_reference.py"
