"""How many requests the server takes at once, and how large."""

import os
import zlib

from flask import Response, request

from netphase_service.settings import MB

THREADS = 64


def set_dash_limit(request_mb: int) -> None:
    """Dash has a limit of its own for gzipped requests, which it reads when it is first imported."""
    os.environ["DASH_MAX_PAYLOAD_SIZE_MB"] = str(request_mb)


def check_size(request_mb: int) -> Response | None:
    limit = request_mb * MB
    packed = "gzip" in request.headers.get("Content-Encoding", "")
    if (request.content_length or 0) > limit or (packed and _unpacks_to_over(request.data, limit)):
        return Response(f"The request is over this server's limit of {request_mb} MB.", 413, mimetype="text/plain")
    return None


def _unpacks_to_over(data: bytes, limit: int) -> bool:
    """Flask's limit counts only the packed bytes, and Dash's ends in an error that names no cause."""
    try:
        return len(zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(data, limit + 1)) > limit
    except zlib.error:
        return False
