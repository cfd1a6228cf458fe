"""Warm processes that run the page's jobs, so that a job starts at once and can be stopped at any time."""

import contextlib
import multiprocessing
import queue
import threading
import time
from collections.abc import Callable, Mapping
from multiprocessing.connection import wait
from typing import Any

from rocklode.app.files.folder import Folder
from rocklode.app.jobs.loop import DONE, STOP, work
from rocklode.app.jobs.news import News, failure

MOST_WORKERS = 4
#: Seconds in which a cancelled job may reach the end of its mesh. Then its process is replaced.
GRACE = 3.0
#: Seconds that a job waits for a worker before another is started.
PATIENCE = 0.5
TICK = 0.02
LOST = "the solver's process ended before it had an answer"


class Worker:
    def __init__(self, folder: Folder, rehearse: bool) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=work, args=(theirs, folder, rehearse), daemon=True)
        self.process.start()
        theirs.close()

    def follow(self, tell: Callable[[News], None], cancelled: threading.Event) -> bool:
        """Pass on the news of its job. False if the job was cancelled and would not stop."""
        deadline = None
        while deadline is None or time.monotonic() < deadline:
            if cancelled.is_set() and deadline is None:
                self.pipe.send(STOP)
                deadline = time.monotonic() + GRACE
            if self.pipe.poll(TICK):
                if (news := self.pipe.recv()) == DONE:
                    return True
                tell(news)
        return False

    def end(self) -> None:
        self.process.kill()
        self.process.join()


class Workers:
    """The worker that was used last is taken first, since it holds the compiled criteria of the case."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.all: set[Worker] = set()
        self._idle: queue.LifoQueue[Worker | None] = queue.LifoQueue()
        self._starting = threading.Lock()
        self._is_closed = False

    def start(self, rehearse: bool = False) -> None:
        """Add a worker in the background, unless one is on its way or there are enough."""
        if not self._is_closed and len(self.all) < MOST_WORKERS and self._starting.acquire(blocking=False):
            self.all.add(worker := Worker(self.folder, rehearse))
            threading.Thread(target=self._await, args=(worker,), daemon=True).start()

    def run(
        self, job: str, arguments: Mapping[str, Any], tell: Callable[[News], None], cancelled: threading.Event
    ) -> None:
        """Run a job to its end, or until it is `cancelled`. This blocks, so give it a thread."""
        worker, is_sound = self._take(cancelled), False
        try:
            if worker is None:
                raise EOFError
            worker.pipe.send((job, arguments))
            is_sound = worker.follow(tell, cancelled)
        except EOFError, OSError:
            tell(failure("no answer", LOST))
        if worker and is_sound:
            self._idle.put(worker)
        elif worker:
            self._end(worker)
        if worker and len(self.all) < 2:  # a spare takes the next change while this one is stopping
            self.start(rehearse=True)

    def close(self) -> None:
        self._is_closed = True
        for worker in list(self.all):
            self._end(worker)

    def _take(self, cancelled: threading.Event) -> Worker | None:
        """None if the job was cancelled first, or if a worker failed to start."""
        patience = time.monotonic() + PATIENCE
        while not cancelled.is_set() and not self._is_closed:
            with contextlib.suppress(queue.Empty):
                return self._idle.get(timeout=TICK)
            if time.monotonic() > patience:
                self.start(rehearse=True)
        return None

    def _await(self, worker: Worker) -> None:
        try:
            if worker.pipe not in wait([worker.pipe, worker.process.sentinel]):
                raise EOFError  # on Windows the pipe of a worker that died as it started stays open
            worker.pipe.recv()
            self._idle.put(worker)
        except EOFError, OSError:
            self._end(worker)
            self._idle.put(None)
        finally:
            self._starting.release()

    def _end(self, worker: Worker) -> None:
        self.all.discard(worker)
        worker.end()
