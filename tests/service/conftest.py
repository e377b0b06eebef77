from contextlib import ExitStack, closing

import pytest
from service.support import Desk, Orders

from netphase_service.jobs.process_pool.dispatcher import Dispatcher
from netphase_service.settings.schema import Settings


@pytest.fixture
def order(tmp_path):
    return Orders(tmp_path)


@pytest.fixture
def open_desk(tmp_path):
    """Starts pools of the test's own, with the given settings."""
    with ExitStack() as stack:

        def start(prepare="", **settings):
            settings = Settings(**{"processes": 2, "cache_dir": tmp_path / "cache", **settings})
            return Desk(stack.enter_context(closing(Dispatcher(settings, prepare))))

        yield start


@pytest.fixture(scope="module")
def shared_pool(tmp_path_factory):
    with closing(Dispatcher(Settings(processes=2, cache_dir=tmp_path_factory.mktemp("cache")))) as pool:
        yield pool


@pytest.fixture
def desk(shared_pool):
    yield Desk(shared_pool)
    for client in ("ann", "bob", "cy", "dee"):
        shared_pool.cancel(client)
