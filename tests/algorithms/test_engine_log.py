from powerline_router.core.engines import engine
from support.maps import ENDS, run


def test_a_failed_self_check_of_the_compiled_engine_is_in_the_log(flat, monkeypatch):
    monkeypatch.delenv("POWERLINE_ENGINE", raising=False)
    monkeypatch.setattr(engine, "_fault", lambda: "wrong answers for legs")
    (said,) = (line for line in run("route", DEM=flat, **ENDS)["log"] if line.startswith("Engine"))
    assert "failed its check (wrong answers for legs)" in said
