import pytest

from tests.studio.driver import Server, Studio


@pytest.fixture
def serve():
    """Every server must stop cleanly, and leave no worker behind."""
    servers = []

    def start(*words):
        servers.append(Server("kept", *words))
        return servers[-1]

    yield start
    for server in (each for each in servers if each.process.poll() is None):
        workers = server.workers()
        code, errors = server.stop()
        assert (code, errors.splitlines()[1:]) == (0, [])
        assert not any(worker.is_running() for worker in workers)


@pytest.fixture
def visit_studio(browser, serve):
    pages = []

    def go(server, **options):
        pages.append(Studio(browser, server, **options))
        return pages[-1]

    yield go
    for each in pages:
        each.context.close()
        assert each.faults == []
