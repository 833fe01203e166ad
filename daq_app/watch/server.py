"""Serves fixed pages, to GET only, behind a random token."""

import asyncio
import ipaddress
import secrets
import socket
import threading
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import ifaddr
import uvicorn
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from daq_app.problems import InputError
from resources import resource_path

LOOPBACK = "127.0.0.1"
MOST_CONNECTIONS, MOST_REQUEST_BYTES = 200, 8192
CONNECTION_LIFE_S = 30.0  # then it is cut, so that one who never asks or never reads frees the place
_FILES = {
    "": "index.html",
    "watch.css": "watch.css",
    "watch.js": "watch.js",
    "plot.js": "plot.js",
    "table.js": "table.js",
}
_TYPES = {
    "": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".csv": "text/csv",
    ".json": "application/json",
}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Unavailable(Exception):
    """A page cannot be had just now."""


class _BoundedConnection(H11Protocol):
    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._received = 0
        delay_s = CONNECTION_LIFE_S if len(self.connections) <= MOST_CONNECTIONS else 0.0
        self._end = asyncio.get_running_loop().call_later(delay_s, transport.abort)

    def connection_lost(self, exc: Exception | None) -> None:
        self._end.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._received += len(data)
        if self._received > MOST_REQUEST_BYTES:
            self.send_400_response("The request is too large.")
        else:
            super().data_received(data)

    def on_response_complete(self) -> None:
        self._received = 0
        super().on_response_complete()


class Server:
    """Listens as soon as it is made."""

    def __init__(
        self, pages: Mapping[str, Callable[[], bytes]], port: int = 0, lan: bool = False, token: str = ""
    ) -> None:
        files = {name: resource_path("watch", file).read_bytes() for name, file in _FILES.items()}
        self._pages: dict[str, Callable[[], bytes]] = {
            **{name: partial(bytes, content) for name, content in files.items()},
            **pages,
        }
        self.token = token or secrets.token_urlsafe(16)
        addresses = lab_addresses() if lan else [LOOPBACK]
        self._names = {"localhost", *([socket.gethostname().lower()] if lan else [])}
        try:
            self._socket = socket.create_server(("" if lan else LOOPBACK, port))
        except OSError as error:
            raise InputError(f"Port {port} cannot be used ({error.strerror}). Choose another.") from error
        self.port: int = self._socket.getsockname()[1]
        self.urls = [f"http://{address}:{self.port}/{self.token}/" for address in addresses]
        options: dict[str, Any] = {
            "lifespan": "off",
            "ws": "none",
            "log_config": None,
            "log_level": "critical",
        }
        options |= {"proxy_headers": False, "server_header": False, "interface": "asgi3"}
        self._uvicorn = uvicorn.Server(uvicorn.Config(self._serve, http=_BoundedConnection, **options))
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def _run(self) -> None:
        """Windows' default loop closes its listener after one failed accept, so it is a selector loop."""
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self._uvicorn.serve([self._socket]))

    def close(self) -> None:
        self._uvicorn.should_exit = self._uvicorn.force_exit = True
        self._thread.join(2.0)
        self._socket.close()

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        response = await self._answer(Request(scope))
        response.headers.update(_HEADERS)
        await response(scope, receive, send)

    async def _answer(self, request: Request) -> Response:
        # Another site can point a name of its own at this computer, but cannot send ours as the Host.
        host = request.headers.get("host", "").lower().rsplit(":", 1)[0]
        if host != request.scope["server"][0] and host not in self._names:
            return PlainTextResponse("Use the address that HeatBench shows.", 400)
        if request.method != "GET":
            return PlainTextResponse("This page can only be watched.", 405, {"Allow": "GET"})
        token, slash, name = request.scope["path"].removeprefix("/").partition("/")
        if not (
            secrets.compare_digest(token.encode(), self.token.encode()) and slash and name in self._pages
        ):
            return PlainTextResponse("There is no such page. Scan the QR code again.", 404)
        try:
            content = await run_in_threadpool(self._pages[name])
        except (Unavailable, InputError):
            return PlainTextResponse("The session cannot be read just now.", 503)
        return Response(content, media_type=_TYPES[PurePosixPath(name).suffix])


def lab_addresses() -> list[str]:
    """This computer's own, those of an instrument's direct cable last. Nothing is sent to find them."""
    found = [
        ipaddress.ip_address(str(ip.ip)) for each in ifaddr.get_adapters() for ip in each.ips if ip.is_IPv4
    ]
    usable = sorted((address for address in found if not address.is_loopback), key=lambda a: a.is_link_local)
    if not usable:
        raise InputError("This computer is on no network. Connect it, or share on this computer only.")
    return [str(address) for address in usable]
