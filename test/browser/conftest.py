import functools

import pytest
from browsing import Operator, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def operate(ros, browser):
    yield functools.partial(Operator, ros, browser)
    for context in browser.contexts:
        context.close()
