"""The inspector's HTTP side. It runs any CLIPS command, so it answers only its own page."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from socketserver import TCPServer, ThreadingMixIn
from typing import Any, Final
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer

import bottle

from clipsc_runtime.api.errors import CLIPSError

from . import details, timeline, views
from .session import Refused, Session
from .timeline import Data

_LOOPBACK: Final = "127.0.0.1"
_ASSETS: Final = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_HEADERS: Final = [
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("Referrer-Policy", "same-origin"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "no-store"),
]


class _Listener(ThreadingMixIn, WSGIServer):
    daemon_threads = True
    request_queue_size = 32

    def server_bind(self) -> None:
        """Without the base class's look-up of the host's name, which may take seconds."""
        TCPServer.server_bind(self)
        self.server_name, self.server_port = _LOOPBACK, self.server_address[1]
        self.setup_environ()


class _QuietHandler(WSGIRequestHandler):
    def log_message(self, format: str, *args: Any) -> None:
        """A log would show the token."""


def _number(name: str) -> int:
    try:
        return int(bottle.request.query.get(name, "0"))
    except ValueError:
        raise bottle.HTTPResponse({"problem": f"`{name}` must be an integer"}, 400) from None


def _text(name: str) -> str:
    return str(bottle.request.query.getunicode(name, ""))


def _body() -> str:
    return str(bottle.request.body.read().decode("utf-8", "surrogateescape"))


class Server:
    """Serves a session under a path that nobody can guess."""

    def __init__(self, session: Session, port: int) -> None:
        self.session = session
        self._token = secrets.token_urlsafe(24)
        self._listener = _Listener((_LOOPBACK, port), _QuietHandler)
        self._listener.set_app(self._guard)
        port = self._listener.server_port
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (_LOOPBACK, "localhost")}
        self.address = f"http://{_LOOPBACK}:{port}/{self._token}/"
        self._app = app = bottle.Bottle()
        app.route("/", "GET", self._asset)
        app.route(r"/<name:re:page\.(?:css|js|text\.js|prompt\.js)>", "GET", self._asset)
        app.route("/news", "GET", self._news)
        kinds = "|".join(["facts", "instances", *views.CONSTRUCTS])
        app.route(f"/list/<kind:re:{kinds}>", "GET", self._list)
        app.route(f"/detail/<kind:re:{kinds}>", "GET", self._detail)
        app.route("/timeline", "GET", lambda: timeline.page(session.log, _number("firing")))
        app.route("/completions", "POST", self._complete)
        app.route("/<action:re:command|answer|back|undo|redo|reload|halt|close>", "POST", self._act)

    @contextmanager
    def listening(self) -> Iterator[None]:
        threading.Thread(target=self._listener.serve_forever, args=[0.1], daemon=True).start()
        try:
            yield
        finally:
            self._listener.shutdown()
            self._listener.server_close()

    def _admits(self, request: dict[str, Any], token: str) -> bool:
        host, origin = request.get("HTTP_HOST"), request.get("HTTP_ORIGIN")
        # A browser names the origin of every POST, but not of a page's own GET.
        looks = origin is None and request["REQUEST_METHOD"] == "GET"
        return (
            host in self._hosts
            and (looks or origin == f"http://{host}")
            and secrets.compare_digest(token.encode(), self._token.encode())
        )

    def _guard(self, request: dict[str, Any], respond: Callable[..., Any]) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *error: object) -> Any:
            return respond(status, headers + _HEADERS, *error)

        token, slash, path = request["PATH_INFO"][1:].partition("/")
        if not (slash and self._admits(request, token)):
            start("403 Forbidden", [("Content-Type", "text/plain")])
            return [b"Use the whole address that the inspector printed.\n"]
        body: Iterable[bytes] = self._app({**request, "PATH_INFO": "/" + path}, start)
        return body

    def _asset(self, name: str = "page.html") -> bytes:
        bottle.response.content_type = f"{_ASSETS[name.rpartition('.')[2]]}; charset=utf-8"
        return files("clipsc.inspector").joinpath(name).read_bytes()

    def _news(self) -> Data:
        version, status = self.session.await_news(_number("version"))
        output = self.session.console.since(_number("output"))
        return {"version": version, "status": status, "output": output}

    def _list(self, kind: str) -> Data:
        env = self.session.engine
        wanted = views.PageRequest(_text("filter"), _number("page"), _text("find"))
        with self.session.looking() as at_rest:
            before = self.session.before
            if at_rest:
                listing = views.listing(env, before, self.session.log, kind, wanted)
                return {"list": listing, **views.overview(env)}
        return {"list": views.fact_listing(env, before, wanted)} if kind == "facts" else {}

    def _detail(self, kind: str) -> Data:
        key = _number("key") if kind == "facts" else _text("key")
        with self.session.looking() as at_rest:
            if not at_rest:
                return {"missing": "This shows once the program pauses."}
            try:
                return details.of(self.session.environment, self.session.log, kind, key)
            except (CLIPSError, LookupError) as problem:
                return {"missing": str(problem)}

    def _complete(self) -> Data:
        """For the text before the cursor. Each name takes the place of the end of that."""
        from prompt_toolkit.completion import CompleteEvent
        from prompt_toolkit.document import Document

        from ..shell.completion import NameCompleter

        text, asked = _body(), CompleteEvent(completion_requested=True)
        with self.session.looking() as at_rest:
            completer = NameCompleter(self.session.engine)
            found = list(completer.get_completions(Document(text), asked)) if at_rest else []
            return {
                "completions": [
                    {
                        "name": one.text,
                        "replaces": text[len(text) + one.start_position :],
                        "kind": one.display_meta_text,
                    }
                    for one in found
                ]
            }

    def _act(self, action: str) -> Data:
        arguments = [_body()] if action in ("command", "answer", "back") else []
        try:
            getattr(self.session, action)(*arguments)
        except Refused as problem:
            bottle.response.status = 409
            return {"problem": str(problem)}
        return {}
