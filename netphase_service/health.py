"""`python -m netphase_service.health` succeeds if this machine's server answers: the image's health check."""

import sys
from http.client import HTTPConnection, HTTPException

from netphase_core.errors import NetphaseError
from netphase_service.addresses import reachable
from netphase_service.settings import read_settings

if __name__ == "__main__":
    try:
        settings = read_settings()
        connection = HTTPConnection(reachable(settings.host), settings.port, timeout=8)
        connection.request("GET", "/healthz")
        sys.exit(connection.getresponse().read() != b"OK")
    except (OSError, HTTPException, NetphaseError) as error:
        sys.exit(f"The server does not answer: {error}")
