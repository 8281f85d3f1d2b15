from contextlib import contextmanager

import pytest

from support.command import Running


@pytest.fixture(scope="session")
def browse():
    """The real command, with its address as `url`."""

    @contextmanager
    def serving(*args, **options):
        with Running("review", *args, "--browse", **options) as running:
            running.url = running.expect(type="web")["url"]
            yield running

    return serving
