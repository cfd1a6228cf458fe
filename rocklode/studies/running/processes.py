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
        self.is_ready = False
        with _interrupts_ignored():
            self.process.start()
        far_end.close()

    def give(self, slope: str, documents: Mapping[str, Mapping[str, Any]]) -> None:
        self.slope = slope
        with contextlib.suppress(OSError):  # its death shows at the next `receive`
            self.pipe.send(documents[slope])

    def receive(self) -> Any:
        """None where the worker has died."""
        try:
            return self.pipe.recv() if self.pipe.poll() else None
        except EOFError, OSError:
            return None

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Pool:
    """Up to `jobs` workers. They start when they are needed, and wait for more work until `close`."""

    def __init__(self, folder: Path, jobs: int) -> None:
        self._folder, self._jobs = folder, min(jobs, MAX_JOBS)
        self._workers: dict[Any, Worker] = {}
        self._notices: set[str] = set()

    def run(self, documents: Mapping[str, Mapping[str, Any]]) -> Generator[tuple[str, Answer]]:
        """Each slope's answer as it ends."""
        waiting, workers = collections.deque(documents), self._workers.values()
        deaths: collections.Counter[str | None] = collections.Counter()
        while waiting or any(worker.slope for worker in workers):
            self._hand_out(waiting, documents)
            for worker, message in self._messages():
                slope, worker.slope, worker.is_ready = worker.slope, None, True
                if message is None:
                    self._workers.pop(worker.pipe).stop()
                    deaths[slope] += 1
                    if deaths[None] >= ATTEMPTS and not any(other.slope for other in workers):
                        raise NoAnswer(CANNOT_START)
                    if slope and deaths[slope] < ATTEMPTS:
                        waiting.append(slope)
                        continue
                elif waiting:  # before the answer is saved, which takes time
                    worker.give(waiting.popleft(), documents)
                if slope:
                    yield slope, message or WORKER_DIED

    def close(self) -> None:
        """Stop the workers at once."""
        while self._workers:
            self._workers.popitem()[1].stop()

    def _hand_out(self, waiting: collections.deque[str], documents: Mapping[str, Mapping[str, Any]]) -> None:
        workers = self._workers.values()
        for worker in workers:
            if waiting and worker.is_ready and not worker.slope:
                worker.give(waiting.popleft(), documents)
        while len(workers) < self._jobs and sum(not worker.slope for worker in workers) < len(waiting):
            worker = Worker(self._folder)
            self._workers[worker.pipe] = worker

    def _messages(self) -> Iterator[tuple[Worker, Any]]:
        """What workers have to say, other than notices. Windows sees Ctrl-C only between waits."""
        ready = wait(list(self._workers), timeout=0.2)
        # On Windows the pipe of a worker that died as it started stays open.
        for worker in [w for w in self._workers.values() if w.pipe in ready or not w.process.is_alive()]:
            if not isinstance(message := worker.receive(), logging.LogRecord):
                yield worker, message
            elif message.msg not in self._notices:
                self._notices.add(message.msg)
                LOG.info(message.msg)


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
