"""Runs a task on each block of a Dask array, on the worker that has the block.

Left to itself, Dask's scheduler hands a slow task to an idle worker, and sends its block after it.
So a task on a block that is yet to be read is fused with the reading, and one on a persisted block
is tied to its worker.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any
from uuid import uuid4

import dask
import dask.array
import dask.base
import numpy as np
from dask.highlevelgraph import HighLevelGraph

# How often it is asked whether the workers that tasks are tied to are still there.
SECONDS_BETWEEN_CHECKS = 1.0


def shared(value: Any) -> Any:
    """One copy in the graph, however many tasks take it."""
    return dask.delayed(value, traverse=False)


def _with_block_first(task: Callable[..., Any], values: list[Any], block: Any) -> Any:
    return task(block, *values)


def over_blocks(
    x: Any,
    task: Callable[..., Any],
    extras: Mapping[int, Sequence[Any]],
    gather: Callable[[Any], Any],
) -> Any:
    """Computes `gather(results)`, where those are an array of the delayed `task(block, …)`.

    For each axis in `extras`, the task is also given the value for its block's place along that.
    """
    client = getattr(dask.base.get_scheduler(collections=[x]), "__self__", None)
    while True:
        homes = _homes(client, x) if hasattr(client, "who_has") else {}
        total = gather(_tasks(x, task, extras, homes))
        if not homes:
            return total.compute()
        future = client.compute(total, optimize_graph=False)  # type: ignore[union-attr]
        try:
            if _finishes(client, future, set().union(*homes.values())):
                return future.result()
        finally:
            future.cancel()


def _homes(client: Any, x: Any) -> dict[tuple[int, ...], list[str]]:
    """The workers that hold each persisted block, by its place."""
    from distributed import futures_of, wait

    futures = [it for it in futures_of(x) if it.key[0] == x.name]
    if not futures:
        return {}
    wait(futures)
    return {key[1:]: list(held) for key, held in client.who_has(futures).items() if held}


def _tasks(
    x: Any,
    task: Callable[..., Any],
    extras: Mapping[int, Sequence[Any]],
    homes: dict[tuple[int, ...], list[str]],
) -> Any:
    name, layer = f"tubal-{uuid4().hex}", {}
    for place in np.ndindex(x.numblocks):
        # Dask fuses a task with another only if it depends on nothing else, so it holds its values.
        values = [along[place[axis]] for axis, along in extras.items()]
        layer[(name, *place)] = (partial(_with_block_first, task, values), (x.name, *place))
    workers = {(name, *place): held for place, held in homes.items()}
    with dask.annotate(workers=workers.get) if homes else nullcontext():
        graph = HighLevelGraph.from_collections(name, layer, [x])
    results = dask.array.Array(graph, name, x.chunks, meta=np.empty((0,) * x.ndim, object))
    # Optimising does the fusing, but would drop the ties.
    return results.to_delayed(optimize_graph=not homes)


def _finishes(client: Any, future: Any, workers: set[str]) -> bool:
    """Waits for the future. It is false once a worker has gone, whose tasks would wait for ever."""
    from distributed import wait

    while True:
        try:
            wait([future], timeout=SECONDS_BETWEEN_CHECKS)
            return True
        except TimeoutError:
            if not workers <= client.nthreads().keys():
                return False
