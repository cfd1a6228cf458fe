"""Slopes on a Dask cluster. Files travel with the work, so the machines need share no disk."""

import contextlib
import dataclasses
import functools
import hashlib
import logging
import queue
import tempfile
import threading
import warnings
from collections.abc import Generator, Iterator, Mapping
from pathlib import Path
from typing import Any

from fem_driver import NoAnswer
from rocklode.errors import InputError, InputWarning
from rocklode.plugins import load_criteria
from rocklode.studies.planning.declarations import Place
from rocklode.studies.planning.keys import with_values
from rocklode.studies.running.attachments import Attachments
from rocklode.studies.running.tasks import WORKER_DIED, Answer, answer, quieten
from rocklode.version import version

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 5  # of silence, after which the scheduler is asked whether it has workers
_UNPACKING = threading.Lock()


@dataclasses.dataclass(frozen=True)
class Parcel:
    """The content of each file by the parts of its path, and which of the files are criteria."""

    files: Mapping[tuple[str, ...], bytes]
    criteria: tuple[tuple[str, ...], ...]
    digest: str
    version: str


def run_on_cluster(
    documents: Mapping[str, Mapping[str, Any]], attachments: Attachments, address: str
) -> Generator[tuple[str, Answer]]:
    """Each slope's answer as it ends. Closing the generator withdraws the work that is left."""
    with _quiet_dask(), _connected(address) as client:
        from distributed import KilledWorker

        # The result of a task is made again when its worker dies; scattered data would be lost.
        parcel = client.submit(copy_of, _parcel(attachments), pure=False)

        def submit(slope: str) -> Any:
            named = {place: path.parts[1:] for place, path in attachments.named_in(documents[slope]).items()}
            return client.submit(analyse_slope, Work(documents[slope], named), parcel, pure=False)

        # A death is held against every task that the worker had queued, so suspects run again alone.
        batches = [list(documents)]
        for batch in batches:
            for slope, future in _as_they_end(client, {submit(slope): slope for slope in batch}):
                try:
                    yield slope, future.result()
                except KilledWorker:
                    if len(batch) > 1:
                        batches.append([slope])
                    else:
                        yield slope, WORKER_DIED
                except InputError:
                    raise
                except Exception as error:
                    raise NoAnswer(_lost(address, f"{type(error).__name__}: {error}")) from None


@dataclasses.dataclass(frozen=True)
class Work:
    """A case, and the file at each of its places. Dask would search a bare dict for tasks."""

    document: Mapping[str, Any]
    named: Mapping[Place, tuple[str, ...]]


def copy_of(parcel: Parcel) -> Parcel:
    return parcel


def analyse_slope(work: Work, parcel: Parcel) -> Answer:
    """Runs on a worker."""
    if parcel.version != version():
        raise InputError(f"a worker has rocklode {version()}, not {parcel.version}: install the same on all")
    quieten()
    with _UNPACKING:
        root = Path(_scratch().name, parcel.digest)
        for parts, content in parcel.files.items():
            if not (path := root.joinpath(*parts)).exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        _load_afresh(tuple(root.joinpath(*parts) for parts in parcel.criteria))
    moved = {place: str(root.joinpath(*parts)) for place, parts in work.named.items()}
    return answer(with_values(work.document, moved), root)


@functools.lru_cache(maxsize=1)
def _load_afresh(criteria: tuple[Path, ...]) -> None:
    """A worker outlives a study, and another may since have registered its own criteria by the same names."""
    for path in criteria:
        copy = Path(tempfile.mkdtemp(dir=_scratch().name), path.name)
        copy.write_bytes(path.read_bytes())
        load_criteria(copy)


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    """Call it under the lock: a second thread's folder would replace the first, and so delete it."""
    return tempfile.TemporaryDirectory(prefix="rocklode-")


def _parcel(attachments: Attachments) -> Parcel:
    return Parcel(
        files={path.parts[1:]: path.read_bytes() for path in attachments.files},
        criteria=tuple(path.parts[1:] for path in attachments.criteria),
        digest=hashlib.sha256(repr(attachments.files).encode()).hexdigest()[:12],
        version=version(),
    )


@contextlib.contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install rocklode with its extra, [dask]") from None
    if not address.strip():
        raise InputError("the scheduler's address is empty: give one such as tcp://127.0.0.1:8786")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: is it running? ({error})") from None
    try:
        yield client
    finally:
        with contextlib.suppress(OSError):
            client.close()


@contextlib.contextmanager
def _quiet_dask() -> Iterator[None]:
    """The client logs a traceback for each trouble that we report in a sentence."""
    logger = logging.getLogger("distributed.client")
    disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = disabled


def _as_they_end(client: Any, slopes: dict[Any, str]) -> Iterator[tuple[str, Any]]:
    ended: queue.Queue[Any] = queue.Queue()
    address, idle = client.scheduler.address, 0
    for future in slopes:
        future.add_done_callback(ended.put)
    while slopes:
        try:
            future = ended.get(timeout=0.25)
        except queue.Empty:
            idle += 1
            if client.status != "running":
                raise NoAnswer(_lost(address, "the scheduler has gone")) from None
            if idle % (4 * PATIENCE_SECONDS) == 0 and not client.nthreads():
                message = f"the scheduler at {address} has no workers, so the study waits for one"
                warnings.warn(InputWarning(message), stacklevel=2)
        else:
            idle = 0
            yield slopes.pop(future), future


def _lost(address: str, cause: str) -> str:
    return f"the cluster at {address} failed ({cause}). The finished slopes are saved: run the command again"
