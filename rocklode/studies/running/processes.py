"""Slopes on this machine's cores.

A pool of the standard library breaks as a whole when one worker dies, and cannot stop a running task. Here
each worker holds one slope at a time, so a death has a known victim.
"""

import collections
import contextlib
import logging
import logging.handlers
import multiprocessing
import os
import signal
import threading
import types
from collections.abc import Generator, Iterator, Mapping
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from constitutive.compiler.cache import LOG
from fem_driver import NoAnswer
from rocklode.plugins import criteria_from_environment, load_criteria
from rocklode.studies.running.tasks import WORKER_DIED, Answer, answer, quieten

ATTEMPTS = 3
MAX_JOBS = 60  # Windows waits on at most 63 handles
READY = "ready"
CANNOT_START = (
    "the worker processes died as they started. A script must call run_study under "
    '`if __name__ == "__main__":`, or pass jobs=0'
)


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Worker:
    """A process, and the slope that it holds."""

    def __init__(self, folder: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, folder), daemon=True)
        self.slope: str | None = None
        with _interrupts_ignored():
            self.process.start()
        far_end.close()

    def give(self, slope: str, document: Mapping[str, Any]) -> None:
        self.slope = slope
        with contextlib.suppress(OSError):  # its death shows at the next `receive`
            self.pipe.send(document)

    def receive(self) -> Any:
        """None where the worker has died."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            return None

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def run_in_processes(
    documents: Mapping[str, Mapping[str, Any]], folder: Path, jobs: int
) -> Generator[tuple[str, Answer], None, None]:
    """Each slope's answer as it ends. Closing the generator stops the workers at once."""
    waiting, jobs = collections.deque(documents), min(jobs, MAX_JOBS)
    deaths: collections.Counter[str | None] = collections.Counter()
    workers: dict[Any, Worker] = {}
    notices = set()
    try:
        while waiting or any(worker.slope for worker in workers.values()):
            while len(workers) < jobs and sum(not w.slope for w in workers.values()) < len(waiting):
                worker = Worker(folder)
                workers[worker.pipe] = worker
            # Windows sees Ctrl-C only between waits.
            for worker in [workers[pipe] for pipe in wait(list(workers), timeout=0.2)]:
                message, slope = worker.receive(), worker.slope
                if isinstance(message, logging.LogRecord):
                    if message.msg not in notices:
                        notices.add(message.msg)
                        LOG.info(message.msg)
                    continue
                if message is not None and waiting:
                    following = waiting.popleft()
                    worker.give(following, documents[following])
                else:
                    workers.pop(worker.pipe).stop()
                if message is None:
                    deaths[slope] += 1
                    if deaths[None] >= ATTEMPTS and not any(w.slope for w in workers.values()):
                        raise NoAnswer(CANNOT_START)
                    if slope and deaths[slope] < ATTEMPTS:
                        waiting.append(slope)
                        continue
                if slope:
                    yield slope, message or WORKER_DIED
    finally:
        for worker in workers.values():
            worker.stop()


def _serve(pipe: Any, folder: Path) -> None:
    """A worker's life. It ends by itself when the study's process has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    quieten()
    load_criteria(*criteria_from_environment())
    LOG.addHandler(logging.handlers.QueueHandler(types.SimpleNamespace(put_nowait=pipe.send)))
    LOG.setLevel(logging.INFO)
    with contextlib.suppress(EOFError, OSError):
        pipe.send(READY)
        while True:
            pipe.send(answer(pipe.recv(), folder))


@contextlib.contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """A child inherits this, so Ctrl-C during its imports prints no traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
