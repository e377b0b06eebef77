"""How a job ended, as bytes: its result, or its error."""

from typing import Any

from netphase_core.errors import NetphaseError
from netphase_service.jobs.codec import decode, encode

_RESULT, _ERROR = b"R", b"E"


def success(result: Any) -> bytes:
    return encode(result) + _RESULT


def failure(error: NetphaseError) -> bytes:
    return encode(error) + _ERROR


def server_error(cause: str, message: str) -> NetphaseError:
    """An end that is the server's doing, not the study's."""
    return NetphaseError("limit", message, details={"cause": cause})


def is_repeatable(error: NetphaseError) -> bool:
    """Whether the same input would be refused in the same way again, so that the refusal can be cached."""
    return error.kind != "limit"


def unpack(outcome: bytes) -> Any:
    """The result in an outcome; or its error, raised."""
    value = decode(outcome)
    if outcome.endswith(_ERROR):
        raise value
    return value
