"""Scripts and styles for a class on Wi-Fi: compressed once by the server, and kept by the browser."""

import threading

from cachetools import LRUCache
from flask import Flask, Response, request
from flask_compress import Compress

from netphase_service.settings import MB

_YEAR_SECONDS = 365 * 24 * 3600


class _Compressed:
    """The cache that flask-compress asks for."""

    def __init__(self) -> None:
        self._files = LRUCache[str, bytes](32 * MB, getsizeof=len)
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self._files.get(key)

    def set(self, key: str, value: bytes) -> None:
        with self._lock:
            self._files[key] = value


def compress_and_cache(server: Flask) -> None:
    """Dash's `compress=True` starts flask-compress before it can be given a cache, so it is started here."""
    server.config.update(
        # The cache goes by the path alone, so no type that a callback answers in may be added.
        COMPRESS_MIMETYPES=["text/javascript", "application/javascript", "text/css"],
        COMPRESS_ALGORITHM="gzip",
        COMPRESS_CACHE_BACKEND=_Compressed,
        COMPRESS_CACHE_KEY=lambda asked: asked.path,
    )
    Compress(server)
    server.after_request(_keep_asset)


def _keep_asset(response: Response) -> Response:
    """Dash writes the time of an asset's last change into its address, but has the browser ask again at each visit."""
    if request.path.startswith("/assets/") and "m" in request.args and response.status_code in (200, 304):
        response.headers["Cache-Control"] = f"private, max-age={_YEAR_SECONDS}"
    return response
