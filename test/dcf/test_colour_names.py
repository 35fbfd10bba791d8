"""The colour-name tables."""

import numpy as np
import pytest
from planted import START, track, walk
from scipy.io import savemat

from csrdcf_ros.dcf import colour_names


def test_colours_of_one_name_lie_closer_than_colours_of_two():
    def names(red, green, blue):
        return colour_names.computed_names()[blue // 8 << 10 | green // 8 << 5 | red // 8]

    red, other_red, orange = names(220, 20, 20), names(170, 30, 40), names(250, 140, 20)
    assert np.linalg.norm(red - other_red) < 0.3 * np.linalg.norm(red - orange)


@pytest.mark.parametrize("suffix", [".npy", ".mat"])
def test_a_users_colour_table_is_loaded(tmp_path, suffix):
    table, path = (
        np.random.default_rng(0).random((32768, 10), np.float32),
        tmp_path / f"w2c{suffix}",
    )
    np.save(path, table) if suffix == ".npy" else savemat(path, {"w2crs": table})
    assert (colour_names.loaded_names(str(path))[:, :10] == table).all()
    images = walk(3)[0]
    assert track(images, START, colour_names_file=str(path)) != track(images, START)


@pytest.mark.parametrize(
    "content", [None, b"", b"text", np.zeros((5, 5)), np.full((32768, 10), np.nan)]
)
def test_a_bad_colour_table_is_refused(tmp_path, content):
    path = tmp_path / "table.npy"
    if content is not None:
        path.write_bytes(content) if isinstance(content, bytes) else np.save(path, content)
    with pytest.raises(ValueError, match="colour_names_file"):
        track(walk(1)[0], START, colour_names_file=str(path))
