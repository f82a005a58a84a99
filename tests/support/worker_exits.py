"""A pytest plugin that fails the run if an xdist worker crashes after its last test."""

import pytest

_PROCESSES = pytest.StashKey[list]()


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node):
    # execnet has no public way to a worker's exit code.
    node.config.stash.setdefault(_PROCESSES, []).append(node.gateway._io.popen)


@pytest.hookimpl(trylast=True)
def pytest_sessionfinish(session):
    if codes := [
        code for worker in session.config.stash.get(_PROCESSES, []) if (code := worker.wait())
    ]:
        print(f"\nFAILED: a worker crashed as it exited, with code {codes[0]}")
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED
