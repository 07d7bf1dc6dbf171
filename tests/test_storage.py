import numpy as np
import pytest

from ecglib.storage import read_arrays, write_arrays


@pytest.mark.parametrize("keep", [0, 10, 100])
def test_arrays_that_are_cut_short_count_as_missing(tmp_path, keep):
    path = tmp_path / "fold.npz"
    write_arrays(path, {"steps": np.arange(4)})
    assert read_arrays(path)["steps"].tolist() == [0, 1, 2, 3]
    path.write_bytes(path.read_bytes()[:keep])
    assert read_arrays(path) is None
