"""The web server: it listens on loopback, and runs until it is interrupted."""

import mimetypes
import secrets
import socket
import string
from collections.abc import Callable
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from rocklode.app.api import Api, refuse
from rocklode.app.files.folder import Folder
from rocklode.app.guard import Guard
from rocklode.errors import InputError

HOST = "127.0.0.1"
#: Tried first, since a browser keeps what a page has stored under its port.
USUAL_PORT = 8642
STATIC = Path(__file__).with_name("static")


def serve(case: Path | None, port: int | None, announce: Callable[[str], None]) -> None:
    """Serve the working folder. `announce` is called with the address once it can be opened."""
    folder = Folder(Path.cwd().resolve())
    api = Api(folder, folder.name(folder.inside(case)) if case else None)
    token = secrets.token_urlsafe(24)
    with _listen(port) as listener:
        port = listener.getsockname()[1]
        app = Guard(_application(api, token), token, port)
        config = uvicorn.Config(app, lifespan="off", ws="none", proxy_headers=False, log_level="error")
        api.workers.start()
        try:
            announce(f"http://{HOST}:{port}/?token={token}")
            _Server(config, api.workers.close).run([listener])
        except KeyboardInterrupt:
            pass
        finally:
            api.workers.close()


class _Server(uvicorn.Server):
    """Ends the jobs first, or it would wait for each of them to finish its response."""

    def __init__(self, config: uvicorn.Config, end_jobs: Callable[[], None]) -> None:
        super().__init__(config)
        self.end_jobs = end_jobs

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.end_jobs()
        await super().shutdown(sockets)


def _listen(port: int | None) -> socket.socket:
    try:
        listener = socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        reason = str(error.strerror).partition(" (while")[0]  # os.strerror knows no socket's error on Windows
        raise InputError(f"cannot listen on port {port}: {reason}. Choose another --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # each piece of news goes out at once
    return listener


def _application(api: Api, token: str) -> Starlette:
    mimetypes.add_type("text/javascript", ".js")  # Windows may have registered it as plain text

    def page(_: Request) -> HTMLResponse:
        return HTMLResponse(
            string.Template((STATIC / "index.html").read_text("utf-8")).substitute(token=token)
        )

    inner = [*api.routes(), Mount("/static", StaticFiles(directory=STATIC))]
    routes = [Route("/", page), Mount(f"/{token}", routes=inner)]
    return Starlette(routes=routes, exception_handlers={InputError: refuse})
