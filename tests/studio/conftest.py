from pathlib import Path

import pytest

from tests.studio.driver import Line, Server, Studio


def stop(server):
    """Every server must stop cleanly, and leave no worker behind."""
    workers = server.workers()
    code, errors = server.stop()
    assert (code, errors.splitlines()[1:]) == (0, [])
    assert not any(worker.is_running() for worker in workers)


@pytest.fixture
def serve():
    """Start a server of the test's own."""
    servers = []

    def start(*words):
        servers.append(Server("kept", *words))
        return servers[-1]

    yield start
    for server in servers:
        if server.process.poll() is None:
            stop(server)


@pytest.fixture(scope="package")
def _shared_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studio")
    (folder / "temporary").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("TMPDIR", str(folder / "temporary"))
        server = Server("kept")
    yield server
    stop(server)


@pytest.fixture
def server_with(_shared_server):
    """Open a preset, or a recipe's file, on a server whose workers have started already."""

    def opened(recipe):
        line = Line(_shared_server)
        if recipe.endswith(".toml"):
            answer = line.open(Path(recipe))
        else:
            answer = line.ask(do="change", key="@preset", value=recipe)
        line.close()
        assert not answer["refusals"]
        return _shared_server

    return opened


@pytest.fixture
def visit_studio(browser, serve):
    """Zoomed out, which draws a quarter of the pixels; unless the test `counts_pixels`."""
    pages = []

    def go(server, counts_pixels=False, **options):
        options["device_scale_factor"] = 1 if counts_pixels else 0.5
        pages.append(Studio(browser, server, **options))
        return pages[-1]

    yield go
    for each in pages:
        each.context.close()
        assert each.faults == []
