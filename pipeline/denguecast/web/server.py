"""Listening on this computer alone, for the browser that was given this start's key."""

import errno
import hmac
import logging
import mimetypes
import os
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

import waitress
from flask import Flask, Response, request

from denguecast.core.errors import InputError
from denguecast.core.notes import Language, phrase
from denguecast.core.terminal import say
from denguecast.report.formatting import translate
from denguecast.report.translation import using_language
from denguecast.web.app import create_app, page_language
from denguecast.web.folder import LARGEST_UPLOAD, Folder
from denguecast.web.launcher import write_launcher
from denguecast.web.runs import Runs

_LOOPBACK, _USUAL_PORT = "127.0.0.1", 8642
_TYPES = {".js": "text/javascript", ".html": "text/html", ".png": "image/png"}
_REFUSED = phrase(
    "This address is out of date. Start denguecast again, and use the page that it opens."
)


def serve(home: Path, port: int | None, open_browser: bool) -> None:
    """Serve the folder `home` until interrupted. With no `port`, any free one will do."""
    folder = Folder.at(home)
    for suffix, kind in _TYPES.items():  # Windows' registry can say otherwise.
        mimetypes.add_type(kind, suffix)
    with _listening(port) as listener:
        # A browser leaves the usual port out of its Host and Origin.
        host = f"{_LOOPBACK}:{listener.getsockname()[1]}".removesuffix(":80")
        key = secrets.token_urlsafe(24)
        runs = Runs(folder)
        app = guarded(create_app(folder, runs), host, key)
        tempfile.tempdir = str(folder.private("tmp"))  # where uploads wait; they can hold patients
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        server = waitress.create_server(
            app, sockets=[listener], max_request_body_size=LARGEST_UPLOAD, ident="denguecast"
        )
        address = f"http://{host}/?key={key}"
        say(f"Open {address}")
        say(f"It works in {folder.home}. Ctrl+C stops it, and loses nothing.")
        say(f"To start it another time, double-click {write_launcher(folder.home).name} there.")
        sys.stdout.flush()
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        try:
            server.run()
        finally:
            runs.stop(only_ours=True)


def _listening(port: int | None) -> socket.socket:
    if port is None:
        with suppress(InputError):
            return _listening(_USUAL_PORT)
    try:
        return socket.create_server((_LOOPBACK, port or 0))
    except OSError as error:
        is_taken = error.errno == errno.EADDRINUSE
        cause = "is in use" if is_taken else f"cannot be used ({os.strerror(error.errno or 0)})"
        raise InputError(f"port {port} {cause}: choose another with --port") from None


def guarded(app: Flask, host: str, key: str) -> Flask:
    """Refuse a request that lacks the key, comes from another origin, or names another host."""
    cookie = f"denguecast-{host.rpartition(':')[2]}"  # A browser shares cookies between ports.

    def is_key(text: str | None) -> bool:
        return hmac.compare_digest((text or "").encode(), key.encode())

    @app.before_request
    def refuse_strangers() -> Response | None:
        headers = request.headers
        is_ours = (
            headers.get("Host") == host
            and headers.get("Origin", f"http://{host}") == f"http://{host}"
            and headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
            and (is_key(request.args.get("key")) or is_key(request.cookies.get(cookie)))
        )
        if is_ours:
            return None
        language: Any = request.accept_languages.best_match(get_args(Language), "en")
        with suppress(InputError):
            language = page_language()
        with using_language(language):
            return Response(f"{translate(_REFUSED)}\n", 403, mimetype="text/plain")

    @app.after_request
    def keep_private(response: Response) -> Response:
        if response.status_code != 403 and is_key(request.args.get("key")):
            response.set_cookie(cookie, key, httponly=True, samesite="Strict")
        response.headers.setdefault(
            "Content-Security-Policy",
            "default-src 'self'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; "
            "frame-ancestors 'none'; base-uri 'none'",
        )
        response.headers["Cache-Control"] = "no-store"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    return app
