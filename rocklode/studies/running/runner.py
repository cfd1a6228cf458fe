"""Getting the answers that a journal lacks: in this process, in workers, or on a cluster."""

import contextlib
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any

from rocklode.studies.running.attachments import Attachments
from rocklode.studies.running.journal import Journal
from rocklode.studies.running.processes import Pool, cores
from rocklode.studies.running.tasks import Answer, answer

Document = Mapping[str, Any]


class Runner:
    """The arguments are those of `run_study`. It may be given work several times, and must be closed."""

    def __init__(
        self,
        attachments: Attachments,
        jobs: int | None,
        scheduler: str | None,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self.attachments, self._jobs, self._scheduler = attachments, jobs, scheduler
        self._progress = progress or (lambda done, total: None)
        self._pool = Pool(attachments.folder, jobs or cores())
        self._asked: set[str] = set()

    def complete(self, documents: Mapping[str, Document], journal: Journal) -> None:
        """Save an answer for each of these cases, by its fingerprint, that has none."""
        left = {slope: document for slope, document in documents.items() if slope not in journal.answers}
        self._asked |= documents.keys()
        total = len(self._asked)
        self._progress(total - len(left), total)
        with contextlib.closing(self._run(left)) as answers:
            for done, (slope, found) in enumerate(answers, total - len(left) + 1):
                journal.save(slope, found)
                self._progress(done, total)

    def answers(self, documents: Sequence[Document], journal: Journal) -> list[Answer]:
        slopes = [self.attachments.fingerprint(document) for document in documents]
        self.complete(dict(zip(slopes, documents, strict=True)), journal)
        return [journal.answers[slope] for slope in slopes]

    def close(self) -> None:
        self._pool.close()

    def _run(self, documents: Mapping[str, Document]) -> Generator[tuple[str, Answer]]:
        if not documents:
            return
        if self._scheduler is not None:
            from rocklode.studies.running.cluster import run_on_cluster

            yield from run_on_cluster(documents, self.attachments, self._scheduler)
        elif self._jobs == 0:
            folder = self.attachments.folder
            yield from ((slope, answer(document, folder)) for slope, document in documents.items())
        else:
            yield from self._pool.run(documents)
