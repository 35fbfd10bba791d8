"""The released names of the one node that needs the model."""

from real.test_released import assert_node_offers_all, offered, releases  # noqa: F401


def test_the_verifier_node(ros, offered, tmp_path):  # noqa: F811
    assert_node_offers_all(ros, offered, tmp_path, "verifier")
