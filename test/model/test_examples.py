"""The manual's examples that need the model."""

import pytest
from examples import examples, run
from planted import START


@pytest.mark.parametrize("code", examples("model"))
def test_an_example_starts_from_a_click(code):
    assert run(code)["result"].box.intersection(START).area > 0
