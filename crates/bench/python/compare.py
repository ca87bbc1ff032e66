"""Times the `tubal` command beside NumPy, mprod and LAPACK's ggsvd3, and measures its memory.

Every time is the best of a few runs, from the inputs in memory to the factors in memory. Rivals
take turns, so that a machine whose speed drifts is fair to both.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import gsvd4py
import mprod
import numpy as np
from mprod.decompositions import svdm
from PIL import Image
from threadpoolctl import threadpool_limits

import recovery
import reference
from reference import Array

PHOTOS = Path(__file__).resolve().parents[3] / "examples" / "photos"
ROUNDS = 9
RNG = np.random.default_rng(0)
# A child inherits its parent's peak memory, so a small process stands between.
PEAK_OF_CHILD = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def normal(count: int, *shape: int) -> list[Array]:
    return [RNG.standard_normal(shape) for _ in range(count)]


def rank_40(count: int, noise: float) -> list[Array]:
    def make() -> Array:
        left, right = map(reference.to_spectrum, normal(1, 100, 40, 100) + normal(1, 40, 100, 100))
        return reference.to_tensor(left @ right, 100)

    return [make() + noise * extra for extra in normal(count, 100, 100, 100)]


def photos(count: int, side: int) -> list[Array]:
    images = (Image.open(PHOTOS / f"{name}.png") for name in ("astronaut", "coffee", "chelsea"))
    resized = (
        image.convert("RGB").resize((side, side), Image.Resampling.LANCZOS) for image in images
    )
    return [np.asarray(image, dtype=float) for image in resized][:count]


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_in_turns(*clocks: Callable[[], float], rounds: int = ROUNDS) -> list[float]:
    times = [[clock() for clock in clocks] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


class Command:
    """The `tubal` command on fixed inputs."""

    def __init__(self, binary: str, verb: str, tensors: Sequence[Array], rank: int = 0) -> None:
        self.folder = tempfile.TemporaryDirectory()
        paths = [f"{self.folder.name}/{number}.npy" for number in range(len(tensors))]
        for path, x in zip(paths, tensors, strict=True):
            np.save(path, x)
        self.input_bytes = sum(x.nbytes for x in tensors)
        self.words = [binary, verb, *paths, "--json", *(["--rank", str(rank)] if rank else [])]

    def seconds(self, *options: str) -> float:
        output = subprocess.check_output([*self.words, *options])
        return float(json.loads(output)["seconds"]["compute"])

    def peak_bytes(self) -> int:
        peak = int(subprocess.check_output([sys.executable, "-c", PEAK_OF_CHILD, *self.words]))
        return peak if sys.platform == "darwin" else peak * 1024


def blas_seconds(work: Callable[[], object]) -> float:
    seconds = timed(work)
    time.sleep(0.2)  # BLAS threads spin for a while after a call.
    return seconds


def numpy_seconds(verb: str, tensors: Sequence[Array], rank: int) -> float:
    """The better of threads inside BLAS and threads across the slices."""
    methods = {
        "product": reference.product,
        "svd": reference.tsvd,
        "gsvd": reference.gtsvd,
        "cur": reference.cur,
    }
    with ThreadPoolExecutor(os.cpu_count()) as pool, threadpool_limits(1):
        across = timed(partial(methods[verb], pool.map, tensors, rank))
    return min(across, blas_seconds(partial(methods[verb], map, tensors, rank)))


def row(*cells: object) -> str:
    return (
        "| "
        + " | ".join(f"{c * 1e3:.0f}" if isinstance(c, float) else str(c) for c in cells)
        + " |"
    )


def header(*names: str) -> str:
    return f"{row(*names)}\n|---|{'--:|' * (len(names) - 1)}"


def against_numpy(binary: str, cube: Array) -> Iterator[str]:
    yield header("Work", "NumPy", "tubal", "Speed-up", "NumPy f32", "tubal f32")
    for name, verb, tensors, rank in [
        ("Product, 256×256×64", "product", normal(2, 256, 256, 64), 0),
        ("Thin t-SVD, 100×100×100", "svd", normal(1, 100, 100, 100), 0),
        ("GTSVD, 100×100×100", "gsvd", normal(2, 100, 100, 100), 0),
        (f"CUR, {'×'.join(map(str, cube.shape))}, R = 30", "cur", [cube], 30),
        ("Pair of tubal rank 40, 100×100×100, R = 40", "cur", rank_40(2, 0.0), 40),
        ("Triplet, the same with noise, R = 40", "cur", rank_40(3, 0.1), 40),
        ("Pair of photographs, 256×256×3, R = 60", "cur", photos(2, 256), 60),
        ("Triplet of photographs, 512×512×3, R = 120", "cur", photos(3, 512), 120),
    ]:
        command = Command(binary, verb, tensors, rank)
        theirs, ours, theirs_single, ours_single = best_in_turns(
            partial(numpy_seconds, verb, tensors, rank),
            command.seconds,
            partial(numpy_seconds, verb, [x.astype(np.float32) for x in tensors], rank),
            partial(command.seconds, "--f32"),
        )
        yield row(name, theirs, ours, f"{theirs / ours:.1f}×", theirs_single, ours_single)


def against_packages(binary: str, _: Array) -> Iterator[str]:
    yield header("Work", "Package", "Theirs", "tubal", "Speed-up")
    factors, cube, pair = normal(2, 256, 256, 64), normal(1, 100, 100, 100), normal(2, 300, 200)
    rivals: list[tuple[str, str, str, list[Array], Callable[[], object]]] = [
        (
            "Product, 256×256×64, DCT",
            "mprod",
            "product",
            factors,
            partial(mprod.m_prod, *factors, *mprod.generate_dct(64)),
        ),
        (
            "Thin t-SVD, 100×100×100, DCT",
            "mprod",
            "svd",
            cube,
            partial(svdm, *cube, *mprod.generate_dct(100)),
        ),
        (
            "GSVD of two 300×200 matrices",
            "gsvd4py",
            "gsvd",
            pair,
            partial(gsvd4py.gsvd, *pair, mode="econ"),
        ),
    ]
    for name, package, verb, tensors, work in rivals:
        command = Command(binary, verb, tensors)
        theirs, ours = best_in_turns(
            partial(blas_seconds, work), partial(command.seconds, "--transform", "dct")
        )
        yield row(name, package, theirs, ours, f"{theirs / ours:.1f}×")


def options(binary: str, _: Array) -> Iterator[str]:
    yield header("CUR of", "Option", "Without", "With", "Ratio")
    for name, tensors, rank, option in [
        ("1000×1000×16, R = 20", normal(1, 1000, 1000, 16), 20, "--randomized"),
        ("a pair of tubal rank 40, 100×100×100", rank_40(2, 0.0), 40, "--threads 1"),
        ("a photograph, 512×512×3, R = 120", photos(1, 512), 120, "--select greedy"),
        ("a pair of photographs, 256×256×3, R = 60", photos(2, 256), 60, "--select greedy"),
        ("a triplet of photographs, 512×512×3, R = 120", photos(3, 512), 120, "--select greedy"),
    ]:
        command = Command(binary, "cur", tensors, rank)
        without, using = best_in_turns(command.seconds, partial(command.seconds, *option.split()))
        yield row(name, f"`{option}`", without, using, f"{using / without:.2f}")


def growth(binary: str, _: Array) -> Iterator[str]:
    yield header("CUR at R = 10 of", "Time", "Inputs, MB", "Peak, MB", "Peak ÷ inputs")
    for count, shape in [
        (1, (400, 400, 20)),
        (1, (400, 400, 200)),
        (2, (10_000, 40, 4)),
        (2, (100_000, 40, 4)),
    ]:
        command = Command(binary, "cur", normal(count, *shape), 10)
        name = ("a pair of " if count == 2 else "") + "×".join(map(str, shape))
        inputs, peak = command.input_bytes, command.peak_bytes()
        [seconds] = best_in_turns(command.seconds, rounds=3)
        yield row(name, seconds, inputs // 10**6, peak // 10**6, f"{peak / inputs:.1f}")


def completion(binary: str, cube: Array) -> Iterator[str]:
    yield header("Half known of", "Method", "Time", "RMSE", "tubal's speed-up")
    for x in (photos(1, 256)[0], cube[:64, :64, :100]):
        is_gap = RNG.random(x.shape) < 0.5
        holed = np.where(is_gap, np.nan, x)
        command = Command(binary, "complete", [holed])
        out = f"{command.folder.name}/filled.npy"
        options = ["--penalty", "nuclear", "--transform", "dct", "--tol", "1e-4", "--out", out]
        rivals = [partial(method, holed) for method in (recovery.tuned, recovery.as_published)]
        clocks = [partial(command.seconds, *options), *(partial(blas_seconds, r) for r in rivals)]
        times = best_in_turns(*clocks, rounds=3)
        results = [np.load(out), *(rival() for rival in rivals)]
        names = ["tubal", "NumPy, tuned", "NumPy, Lu's defaults"]
        for name, seconds, filled in zip(names, times, results, strict=True):
            rmse = f"{np.sqrt(np.mean((filled - x)[is_gap] ** 2)):.4g}"
            yield row("×".join(map(str, x.shape)), name, seconds, rmse, f"{seconds / times[0]:.1f}×")


def main() -> None:
    tables = {
        "numpy": against_numpy,
        "packages": against_packages,
        "options": options,
        "growth": growth,
        "completion": completion,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the tubal command")
    parser.add_argument("--only", choices=tables, help="one table")
    parser.add_argument("--cube", help="an .npy file for the CUR of one tensor; default: random")
    arguments = parser.parse_args()
    cube = np.load(arguments.cube).astype(float) if arguments.cube else normal(1, 145, 145, 200)[0]
    print(f"Times in ms, on {os.cpu_count()} cores, with NumPy {np.__version__}.")
    for name, table in tables.items():
        if arguments.only in (None, name):
            print()
            for line in table(arguments.binary, cube):
                print(line, flush=True)


if __name__ == "__main__":
    main()
