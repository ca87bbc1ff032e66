from pathlib import Path

import numpy as np
import pytest
import tubal
import xarray


@pytest.mark.parametrize("shape", [(), (5,), (4, 3), (2, 3, 4), (2, 1, 3, 4), (2, 3, 4, 5)])
def test_an_array_keeps_its_axes(tmp_path: Path, shape: tuple[int, ...]) -> None:
    x = np.arange(np.prod(shape, dtype=int)).reshape(shape)
    for array in (x, x * 1j):
        np.save(tmp_path / "x.npy", array)
        found = tubal.read(tmp_path / "x.npy")
        assert found.shape == shape and (found == array).all()


def test_a_long_table_gets_its_labels_and_gaps(tmp_path: Path) -> None:
    path = tmp_path / "study.csv"
    path.write_text("who,what,day,level\nb,iron,2,1.5\na,iron,1,2\nb,zinc,1,3\n")
    study = tubal.read(path, keys=["who", "what", "day"], value="level", labelled=True)
    assert study.dims == ("who", "what", "day") and int(study.notnull().sum()) == 3
    assert study.sel(who="b", what="iron", day="2") == 1.5
    with pytest.raises(tubal.TubalError, match="dose"):
        tubal.read(path, keys=["who", "what", "day"], value="dose")
    with pytest.raises(tubal.TubalError, match="resize"):
        tubal.read(path, keys=["who", "what", "day"], value="level", resize=(2, 2))


def test_netcdf_is_read_as_xarray_reads_it(tmp_path: Path) -> None:
    rain = xarray.DataArray(np.arange(24.0).reshape(2, 3, 4), dims=("t", "y", "x"), name="rain")
    rain.where(rain != 5).to_netcdf(tmp_path / "rain.nc", engine="scipy")
    assert tubal.read(tmp_path / "rain.nc", labelled=True).equals(rain.where(rain != 5))
    with pytest.raises(FileNotFoundError):
        tubal.read(tmp_path / "absent.nc")
