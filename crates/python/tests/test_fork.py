"""A forked process has its parent's memory but not its threads."""

import os
import signal
import subprocess
import sys

import pytest

SCRIPT = """
import os, threading
import dask.array, numpy as np, tubal

rng = np.random.default_rng(0)
x, large = rng.random((80, 60, 8)), rng.random((768, 768)) + 768 * np.eye(768)

def work():
    blocks = dask.array.from_array(x, 40)
    with dask.config.set(scheduler="synchronous"):
        streamed = tubal.dask.tsvd(blocks, 3, passes=2).s
    # A large matrix is shared out among threads within its one slice.
    return [tubal.tsvd(x, 3).s, tubal.tlu(large)[2], streamed]

def keep_busy():
    while not done.is_set():
        tubal.tsvd(x, 3)

wanted, done = work(), threading.Event()
threading.Thread(target=keep_busy).start()
for depth in range(3):
    child = os.fork()
    if child:
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        done.set()
        os._exit(status)
    if not all(map(np.array_equal, work(), wanted)):
        os._exit(1)
os._exit(0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_children_and_their_children_work_after_their_parents_have() -> None:
    process = subprocess.Popen([sys.executable, "-c", SCRIPT], start_new_session=True)
    try:
        # The limit only ends a hang.
        assert process.wait(timeout=300) == 0
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
