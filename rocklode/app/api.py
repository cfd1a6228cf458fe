"""The requests of the page. Quick ones are answered here, and the rest go to a worker."""

import asyncio
import dataclasses
import inspect
import json
import secrets
import threading
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from rocklode.app.files.cases import Cases, ChangedOnDisk, Opened
from rocklode.app.files.editing import edited
from rocklode.app.files.folder import Folder, scratch_beside
from rocklode.app.forms import declarations
from rocklode.app.jobs.loop import JOBS
from rocklode.app.jobs.news import News
from rocklode.app.workers import Workers
from rocklode.cases.parsing.toml_files import MAX_BYTES, parse_toml
from rocklode.errors import InputError
from rocklode.presentation.serialise import plain
from rocklode.shipped import FIRST, list_examples

#: The most bytes of each kind of file that may be dropped: the limits of their readers.
UPLOADS = {
    ".toml": MAX_BYTES,
    **dict.fromkeys([".csv", ".tsv", ".txt", ".dat", ".xyz", ".xlsx", ".xls", ".ags"], 10_000_000),
    **dict.fromkeys([".dxf", ".msh", ".inp", ".vtu"], 100_000_000),
}
MAX_REQUEST = 5 * MAX_BYTES  # a case's text twice, as JSON
KEPT_RESULTS = 20
#: A report has styles and pictures of its own, and no script.
RESULT_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'"


class TooLarge(InputError):
    """A request beyond its limit."""


def refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, ChangedOnDisk):
        return JSONResponse({"message": str(error), "version": error.version}, 409)
    return JSONResponse({"message": str(error)}, 413 if isinstance(error, TooLarge) else 400)


class Api:
    """`first` is the case that was named on the command line."""

    def __init__(self, folder: Folder, first: str | None) -> None:
        self.folder, self.first = folder, first
        self.cases, self.workers = Cases(folder), Workers(folder)
        self._results: dict[str, News] = {}
        self._one_at_a_time = threading.Lock()
        if first:
            self.cases.open(first)  # a file that cannot be opened is refused before the page is

    def routes(self) -> list[Route]:
        quick = (self.start, self.listing, self.open, self.edit, self.save, self.discard)
        return [
            *(Route(f"/api/{call.__name__}", self._endpoint(call), methods=["POST"]) for call in quick),
            Route("/api/upload", self.upload, methods=["POST"]),
            Route("/api/run/{job}", self.run, methods=["POST"]),
            Route("/results/{key}/{name}", self.result),
        ]

    def start(self) -> dict[str, Any]:
        cases = {"named": self.first, "latest": next(iter(self.cases.drafts()), None), "example": FIRST}
        return {"folder": self.folder.root, "uploads": UPLOADS, **cases, **declarations()}

    def listing(self) -> dict[str, Any]:
        return {"files": self.folder.cases(), "drafts": self.cases.drafts(), "examples": list_examples()}

    def open(self, name: str = "", example: str = "") -> dict[str, Any]:
        return _parsed(self.cases.example(example) if example else self.cases.open(name))

    def edit(self, name: str, text: str, saved: str, version: str | None, edits: list) -> dict[str, Any]:
        draft = Opened(name, _within_limit(edited(_within_limit(text), edits)), saved, version)
        try:
            self.cases.keep(draft)
        except InputError as error:
            return _parsed(draft) | {"unkept": str(error)}
        return _parsed(draft)

    def save(self, name: str, text: str, version: str | None) -> dict[str, Any]:
        return _parsed(self.cases.save(name, _within_limit(text), version))

    def discard(self, name: str) -> dict[str, Any]:
        self.cases.discard(name)
        return {}

    async def upload(self, request: Request) -> Response:
        """Store a dropped file beside the case. It replaces no other."""
        given = PurePosixPath(request.query_params.get("name", ""))
        if (limit := UPLOADS.get(given.suffix.lower())) is None:
            raise InputError(f"{given.name:.80} is no kind of file that is read: use {', '.join(UPLOADS)}")
        wanted = self.folder.path(str(given.parent)) / given.name
        self.folder.path(str(given))
        with scratch_beside(wanted) as scratch:
            with scratch.open("wb") as file:
                async for chunk in _chunks(request, limit, given.name):
                    file.write(chunk)
            return JSONResponse({"name": self.folder.name(self.folder.adopt(scratch, wanted))})

    async def run(self, request: Request) -> Response:
        """A job's news, a line of JSON each. The page cancels the job by hanging up."""
        if (job := request.path_params["job"]) not in JOBS:
            raise HTTPException(404)
        return StreamingResponse(
            self._news(job, await _arguments(request)), media_type="application/x-ndjson"
        )

    def result(self, request: Request) -> Response:
        if not (file := self._results.get(request.path_params["key"])):
            raise HTTPException(404, "This result is no longer kept: make it again.")
        how = "inline" if file["type"] == "text/html" else "attachment"
        headers = {
            "content-security-policy": RESULT_POLICY,
            "content-disposition": f"{how}; filename*=UTF-8''{quote(file['name'], safe='')}",
        }
        return Response(file["data"], media_type=file["type"], headers=headers)

    async def _news(self, job: str, arguments: dict[str, Any]) -> AsyncIterator[str]:
        loop, inbox, cancelled = asyncio.get_running_loop(), asyncio.Queue[News | None](), threading.Event()

        def tell(news: News | None) -> None:
            if not cancelled.is_set():
                loop.call_soon_threadsafe(inbox.put_nowait, news)

        def attend() -> None:
            try:
                self.workers.run(job, arguments, tell, cancelled)
            finally:
                tell(None)

        threading.Thread(target=attend, daemon=True).start()
        try:
            while news := await inbox.get():
                yield json.dumps(self._kept(news) if news["kind"] == "file" else news) + "\n"
        finally:
            cancelled.set()

    def _kept(self, file: News) -> News:
        key = secrets.token_hex(8)
        self._results = dict([*self._results.items(), (key, file)][-KEPT_RESULTS:])
        return {
            "kind": "file",
            "name": file["name"],
            "address": f"results/{key}/{quote(file['name'], safe='')}",
        }

    def _endpoint(self, call: Callable[..., dict[str, Any]]) -> Callable[[Request], Awaitable[Response]]:
        def answer(arguments: dict[str, Any]) -> str:
            _check_arguments(call, arguments)
            with self._one_at_a_time:
                return json.dumps(plain(call(**arguments)), default=str)  # TOML has dates, and JSON none

        async def endpoint(request: Request) -> Response:
            text = await run_in_threadpool(answer, await _arguments(request))
            return Response(text, media_type="application/json")

        return endpoint


def _check_arguments(call: Callable[..., Any], arguments: dict[str, Any]) -> None:
    signature = inspect.signature(call)
    try:
        for name, value in signature.bind(**arguments).arguments.items():
            if not isinstance(value, signature.parameters[name].annotation):
                raise TypeError(f"{name} is of the wrong kind")
    except TypeError as error:
        raise InputError(f"the request is not understood: {error}") from None


def _parsed(case: Opened) -> dict[str, Any]:
    """The case with its `tables`, or else the `fault` in its syntax."""
    try:
        return dataclasses.asdict(case) | {"tables": parse_toml(case.text, case.name), "fault": None}
    except InputError as error:
        return dataclasses.asdict(case) | {"tables": None, "fault": str(error)}


def _within_limit(text: str) -> str:
    if any("\ud800" <= letter <= "\udfff" for letter in set(text)):
        raise InputError("the case is not valid text")
    if len(text.encode()) > MAX_BYTES:
        raise TooLarge(f"the case is larger than the limit of {MAX_BYTES / 1e6:g} MB")
    return text


async def _chunks(request: Request, limit: int, what: str) -> AsyncIterator[bytes]:
    refusal, size = TooLarge(f"{what:.80} is larger than the limit of {limit / 1e6:g} MB"), 0
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    async for chunk in request.stream():
        if (size := size + len(chunk)) > limit:
            raise refusal
        yield chunk


async def _arguments(request: Request) -> dict[str, Any]:
    body = b"".join([chunk async for chunk in _chunks(request, MAX_REQUEST, "the request")])
    try:
        arguments = json.loads(body)
    except ValueError, RecursionError:
        arguments = None
    if not isinstance(arguments, dict):
        raise InputError("the request is no JSON object")
    return arguments
