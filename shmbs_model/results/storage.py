"""The file of a saved fit: netCDF groups, and a JSON header with settings, seed and versions."""

import json
import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from connectors.base.atomic import atomic_path
from connectors.base.errors import InputError
from connectors.files.sources import Source
from shmbs_model.inputs.history import INPUTS, History
from softinfo.index.soft_index import load_index

FORMAT_VERSION = 1
_RECORDED = ("softinfo", "numpy", "scipy", "pandas", "numba", "arch", "xarray")


def current_versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in _RECORDED}}


def build_tree(groups: dict[str, xr.Dataset], header: dict[str, Any]) -> xr.DataTree:
    """Plain values of the header become attributes as they are; the others as JSON."""
    attributes = {
        key: value if isinstance(value, str | int) else json.dumps(value, default=str)
        for key, value in {"format_version": FORMAT_VERSION, **header}.items()
    }
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=attributes), **groups})


def write_tree(tree: xr.DataTree, path: str | os.PathLike[str]) -> None:
    encoding = {
        node.path: {
            name: {"zlib": True, "complevel": 1} for name, v in node.data_vars.items() if v.size > 10_000
        }
        for node in tree.subtree
    }
    with atomic_path(path) as scratch:
        tree.to_netcdf(scratch, engine="h5netcdf", encoding=encoding)


def read_tree(path: str | os.PathLike[str]) -> xr.DataTree:
    if not Path(path).is_file():
        raise InputError(
            f"{path} does not exist or is not a file. Make a fit with: softinfo fit PRICES -o FIT.nc"
        )
    try:
        with xr.open_datatree(path, engine="h5netcdf") as opened:
            tree = opened.load()
        version = int(tree.attrs["format_version"])
    except (OSError, ValueError, KeyError, RuntimeError):
        raise InputError(
            f"{path} is not a saved fit, or is damaged. Give a file that `softinfo fit` or `fit.save` wrote."
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this softinfo reads up to {FORMAT_VERSION}. Upgrade "
            "softinfo."
        )
    return tree


def history_to_dataset(history: History) -> xr.Dataset:
    data = xr.Dataset(
        coords={"date": history.days.to_numpy()}, attrs={"training_days": history.training_days}
    )
    if history.calendar:
        data.attrs["calendar"] = history.calendar
    for role, frame in {"returns": history.returns, **history.inputs}.items():
        column = f"{role}_column"
        data[role] = xr.DataArray(frame.to_numpy(), {column: list(frame.columns)}, ("date", column))
    if history.last_closes is not None:
        data["last_close"] = ("returns_column", history.last_closes.to_numpy())
    if history.index is not None:
        text = history.index.table.to_csv(index=False).encode()
        data["index_csv"] = ("byte", pd.Series(memoryview(text), dtype="uint8").to_numpy())
    return data


def history_from_dataset(data: xr.Dataset) -> History:
    frames = {
        role: data[role].to_pandas().rename_axis(columns=None)
        for role in ("returns", *INPUTS)
        if role in data
    }
    index = None
    if "index_csv" in data:
        index = load_index(Source.of_bytes("index.csv", data["index_csv"].to_numpy().tobytes()))
    closes = data["last_close"].to_pandas() if "last_close" in data else None
    return History(
        frames.pop("returns"),
        frames,
        int(data.attrs["training_days"]),
        index,
        data.attrs.get("calendar"),
        closes,
    )
