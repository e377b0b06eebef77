"""The server's one password, which guards every route but the health check."""

import hashlib
import hmac
import os

from flask import Response, request


def check_password(password: str) -> Response | None:
    given = (request.authorization.password if request.authorization else None) or ""
    digests = (hashlib.sha256(os.fsencode(text)).digest() for text in (given, password))
    if not password or request.endpoint == "health" or hmac.compare_digest(*digests):
        return None
    challenge = {"WWW-Authenticate": 'Basic realm="netphase", charset="UTF-8"'}
    return Response("This server needs its password. Any user name will do.", 401, challenge, "text/plain")
