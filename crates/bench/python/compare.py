"""Times the `tubal` command beside NumPy, PyTorch, mprod, LAPACK's ggsvd3, SZ3 and JPEG.

Every time is the best of a few runs, from the inputs in memory to the factors in memory. Rivals
take turns, so that a machine whose speed drifts is fair to both.
"""

import argparse
import os
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import product

import gsvd4py
import mprod
import numpy as np
from mprod.decompositions import svdm

import in_process
import packing
import recovery
from clocks import Command, best_in_turns, blas_seconds, numpy_seconds
from reference import Array
from workloads import RNG, normal, photos, rank_40, smooth


def row(*cells: object) -> str:
    return (
        "| "
        + " | ".join(f"{c * 1e3:.0f}" if isinstance(c, float) else str(c) for c in cells)
        + " |"
    )


def header(*names: str) -> str:
    return f"{row(*names)}\n|---|{'--:|' * (len(names) - 1)}"


def against_numpy(binary: str, cube: Array) -> Iterator[str]:
    yield header("Work", "NumPy", "tubal", "Speed-up", "NumPy f32", "tubal f32", "Process")
    for name, verb, tensors, rank in [
        ("Product, 256×256×64", "product", normal(2, 256, 256, 64), 0),
        ("Product, 8×8×100000", "product", normal(2, 8, 8, 100_000), 0),
        ("t-SVD of a photograph, 512×512×3, R = 20", "svd", photos(1, 512), 20),
        ("Thin t-SVD, 100×100×100", "svd", normal(1, 100, 100, 100), 0),
        ("GTSVD, 100×100×100", "gsvd", normal(2, 100, 100, 100), 0),
        (f"CUR, {'×'.join(map(str, cube.shape))}, R = 30", "cur", [cube], 30),
        ("CUR of 1/(i + j + k), 300×300×32, R = 10", "cur", smooth(300, 300, 32), 10),
        ("Pair of tubal rank 40, 100×100×100, R = 40", "cur", rank_40(2, 0.0), 40),
        ("Triplet, the same with noise, R = 40", "cur", rank_40(3, 0.1), 40),
        ("Pair of photographs, 256×256×3, R = 60", "cur", photos(2, 256), 60),
        ("Triplet of photographs, 512×512×3, R = 120", "cur", photos(3, 512), 120),
    ]:
        command = Command(binary, verb, tensors, rank)
        theirs, ours, theirs_single, ours_single, process = best_in_turns(
            partial(numpy_seconds, verb, tensors, rank),
            command.seconds,
            partial(numpy_seconds, verb, [x.astype(np.float32) for x in tensors], rank),
            partial(command.seconds, "--f32"),
            command.process_seconds,
        )
        yield row(name, theirs, ours, f"{theirs / ours:.1f}×", theirs_single, ours_single, process)


def against_harder_rivals(binary: str, cube: Array) -> Iterator[str]:
    yield header("Work", "Rival", "Theirs", "tubal", "Speed-up")
    for name, verb, tensors, rank in [
        ("Product, 256×256×64", "product", normal(2, 256, 256, 64), 0),
        ("Product, 8×8×100000", "product", normal(2, 8, 8, 100_000), 0),
        ("Thin t-SVD, 100×100×100", "svd", normal(1, 100, 100, 100), 0),
        ("GTSVD, 100×100×100", "gsvd", normal(2, 100, 100, 100), 0),
        (f"CUR, {'×'.join(map(str, cube.shape))}, R = 30", "cur", [cube], 30),
        ("CUR of a photograph, 512×512×3, R = 20", "cur", photos(1, 512), 20),
    ]:
        rivals: dict[str, Callable[[], float]] = {}
        if find_spec("torch"):
            import batched

            rivals["PyTorch"] = partial(blas_seconds, partial(batched.METHODS[verb], tensors, rank))
        if verb == "cur":
            rivals["NumPy, leading vectors"] = partial(numpy_seconds, "leading cur", tensors, rank)
        ours, *others = best_in_turns(
            Command(binary, verb, tensors, rank).seconds, *rivals.values()
        )
        for rival, theirs in zip(rivals, others, strict=True):
            yield row(name, rival, theirs, ours, f"{theirs / ours:.1f}×")


def grid(binary: str, _: Array) -> Iterator[str]:
    """Speed-ups over NumPy on many shapes, in search of cliffs."""
    kinds = ["noise", "smooth", "f32"]
    verbs = {"product": (2, 0), "svd": (1, 0), "cur": (1, 3)}
    yield header("Shape", *(f"{verb}, {kind}" for verb, kind in product(verbs, kinds)))
    for n1, n2, n3 in [
        (4, 4, 20_000),
        (8, 8, 10_007),
        (16, 16, 1009),
        (32, 32, 256),
        (64, 64, 97),
        (300, 300, 7),
        (700, 700, 1),
        (20_000, 8, 6),
        (8, 20_000, 6),
        (2000, 60, 5),
    ]:
        cells = []
        for verb, kind in product(verbs, kinds):
            count, rank = verbs[verb]
            shapes = [(n1, n2, n3), (n2, min(n1, n2), n3)][:count]
            tensors = [(smooth(*it) if kind == "smooth" else normal(1, *it))[0] for it in shapes]
            tensors = [x.astype(np.float32) if kind == "f32" else x for x in tensors]
            command = Command(binary, verb, tensors, rank)
            theirs, ours = best_in_turns(
                partial(numpy_seconds, verb, tensors, rank),
                partial(command.seconds, *["--f32"] * (kind == "f32")),
                rounds=3,
            )
            cells.append(f"{theirs / ours:.1f}")
        yield row(f"{n1}×{n2}×{n3}", *cells)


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
            yield row(
                "×".join(map(str, x.shape)), name, seconds, rmse, f"{seconds / times[0]:.1f}×"
            )


def main() -> None:
    tables: dict[str, Callable[[str, Array], Iterator[str]]] = {
        "numpy": against_numpy,
        "library": lambda *_: in_process.table(),
        "rivals": against_harder_rivals,
        "grid": grid,
        "packages": against_packages,
        "options": options,
        "growth": growth,
        "completion": completion,
        "sz3": lambda binary, cube: packing.against_sz3(binary, cube, arguments.errors),
        "jpeg": lambda binary, _: packing.against_jpeg(binary),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the tubal command")
    parser.add_argument("--only", choices=tables, help="one table")
    parser.add_argument("--cube", help="an .npy file for the tables of one tensor; default: random")
    parser.add_argument("--errors", type=float, nargs="+", default=[0.1, 0.01], help="for sz3")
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
