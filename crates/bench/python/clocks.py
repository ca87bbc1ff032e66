"""The time and memory of the `tubal` command, and the time of its rivals."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import reference
from reference import Array

ROUNDS = 9
# A child inherits its parent's peak memory, so a small process stands between.
PEAK_OF_CHILD = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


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

    def process_seconds(self) -> float:
        """What a user waits: with starting, reading, the error and its bound."""
        return timed(partial(subprocess.check_output, self.words))

    def peak_bytes(self) -> int:
        peak = int(subprocess.check_output([sys.executable, "-c", PEAK_OF_CHILD, *self.words]))
        return peak if sys.platform == "darwin" else peak * 1024


def blas_seconds(work: Callable[[], object]) -> float:
    seconds = timed(work)
    time.sleep(0.2)  # BLAS threads spin for a while after a call.
    return seconds


def numpy_seconds(method: str, tensors: Sequence[Array], rank: int) -> float:
    """The better of threads inside BLAS and threads across the slices."""
    work = reference.METHODS[method]
    with ThreadPoolExecutor(os.cpu_count()) as pool, threadpool_limits(1):
        across = timed(partial(work, pool.map, tensors, rank))
    return min(across, blas_seconds(partial(work, map, tensors, rank)))
