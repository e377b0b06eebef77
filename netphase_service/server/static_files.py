"""Scripts and styles for a class on Wi-Fi: compressed once by the server, and kept by the browser."""

import threading

from cachetools import LRUCache
from flask import Flask, Response, request
from flask_compress import Compress

from netphase_service.settings import MB

_TYPES = ("text/javascript", "application/javascript", "text/css")
_YEAR_SECONDS = 365 * 24 * 3600


class _Cache(LRUCache[str, bytes]):
    def set(self, key: str, value: bytes) -> None:  # as flask-compress calls it
        self[key] = value


def compress_and_cache(server: Flask) -> None:
    """Dash's `compress=True` starts flask-compress before it can be given a cache, so it is started here."""
    server.config.update(
        COMPRESS_REGISTER=False,
        COMPRESS_ALGORITHM="gzip",
        COMPRESS_CACHE_BACKEND=lambda: _Cache(32 * MB, getsizeof=len),
        COMPRESS_CACHE_KEY=lambda asked: asked.path,
    )
    compress, lock = Compress(server), threading.Lock()

    @server.after_request
    def finish(response: Response) -> Response:
        if response.mimetype not in _TYPES:
            return response
        if "m" in request.args:  # the time of an asset's last change, which Dash writes into its address
            response.headers["Cache-Control"] = f"private, max-age={_YEAR_SECONDS}"
        with lock:  # or all who arrive together would each compress plotly.js
            return compress.after_request(response)
