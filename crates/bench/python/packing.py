"""`tubal compress --pack` beside SZ3 and JPEG, in bytes at equal relative error."""

import io
import json
import subprocess
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import h5py
import hdf5plugin
import numpy as np
from PIL import Image

from clocks import Command, best_in_turns, timed
from reference import Array
from workloads import PHOTOS

BISECTIONS = 12


def distance(near: Array, x: Array) -> float:
    return float(np.linalg.norm(near - x) / np.linalg.norm(x))


def sz3(x: Array, bound: float) -> tuple[int, Array]:
    """The coded bytes at this bound on each entry's error, and what is read back."""
    memory, single = io.BytesIO(), np.ascontiguousarray(x, np.float32)
    with h5py.File(memory, "w") as file:
        file.create_dataset("x", data=single, chunks=x.shape, **hdf5plugin.SZ3(absolute=bound))
    # An open file would give the chunk from its cache, without decoding it.
    with h5py.File(memory) as file:
        return file["x"].id.get_storage_size(), file["x"][:].astype(float)


def sz3_within(x: Array, error: float) -> tuple[int, Array]:
    low = error * float(np.sqrt(np.mean(x**2)))
    high = 100 * low
    for _ in range(BISECTIONS):
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if distance(sz3(x, middle)[1], x) <= error else (low, middle)
    return sz3(x, low)


def compressed(command: Command, *options: str) -> dict[str, Any]:
    said = json.loads(subprocess.check_output([*command.words, *options]))
    return {"transform": said["transform"], **said["tensors"][0]}


def slowdowns(command: Command, options: Sequence[str]) -> list[float]:
    """The times of packing and of unpacking, each over that without `--pack`."""
    folder, lines = command.folder.name, []
    for name, flags in [("plain", []), ("packed", ["--pack"])]:
        stored = f"{folder}/{name}.npz"
        lines.append([*command.words, *options, *flags, "--out", stored])
        lines.append([command.words[0], "reconstruct", stored, "--out", f"{folder}/near.npy"])
    clocks = [partial(timed, partial(subprocess.check_output, line)) for line in lines]
    compress, reconstruct, pack, unpack = best_in_turns(*clocks, rounds=5)
    return [pack / compress, unpack / reconstruct]


def against_sz3(binary: str, x: Array, errors: Sequence[float]) -> Iterator[str]:
    yield "| Error | Unpacked | SZ3 | Packed | With headers | Largest error over SZ3's | Times |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    command, raw = Command(binary, "compress", [x]), 4 * x.size
    for error in errors:
        ours = compressed(command, "--pack", "--tol", str(error))
        options = ["--tol", str(error), "--transform", ours["transform"]]
        unpacked = compressed(command, *options)["ratio"]
        theirs, near = sz3_within(x, error)
        ratios = [unpacked, raw / theirs, raw / ours["coded_bytes"], raw / ours["bytes"]]
        cells = [f"{ratio:.3g}" for ratio in ratios]
        cells.append(f"{ours['largest_error'] / np.abs(near - x).max():.1f}")
        cells.append(", ".join(f"{factor:.1f}" for factor in slowdowns(command, options)))
        yield f"| {error:g} | {' | '.join(cells)} |"


def against_jpeg(binary: str) -> Iterator[str]:
    yield "| Photograph | JPEG's quality | Error | JPEG, bytes | Packed, bytes |"
    yield "|---|--:|--:|--:|--:|"
    for name in ("astronaut", "coffee"):
        image = Image.open(PHOTOS / f"{name}.png").convert("RGB")
        x = np.asarray(image, dtype=float)
        command = Command(binary, "compress", [x])
        for quality in (20, 75, 95):
            memory = io.BytesIO()
            image.save(memory, "JPEG", quality=quality, optimize=True)
            theirs = memory.tell()
            error = distance(np.asarray(Image.open(memory), dtype=float), x)
            ours = compressed(command, "--pack", "--tol", str(error))["bytes"]
            yield f"| {name.title()} | {quality} | {error:.3f} | {theirs} | {ours} |"
