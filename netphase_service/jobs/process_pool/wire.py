"""Messages on a pipe or a socket: a small JSON head, and a body of bytes that is passed on unread."""

import json
import struct
from dataclasses import dataclass, field
from io import BufferedIOBase
from typing import IO, Any

from netphase_service.jobs.work import Work

Stream = IO[bytes] | BufferedIOBase
_SIZES = struct.Struct("<IQ")


@dataclass(frozen=True)
class Message:
    kind: str
    head: dict[str, Any] = field(default_factory=dict)
    body: bytes = b""


def write(stream: Stream, message: Message) -> None:
    head = json.dumps([message.kind, message.head]).encode()
    stream.write(_SIZES.pack(len(head), len(message.body)) + head)
    stream.write(message.body)
    stream.flush()


def read(stream: Stream) -> Message:
    """The next message; EOFError when the other end has gone."""
    head_size, body_size = _SIZES.unpack(_exactly(stream, _SIZES.size))
    kind, head = json.loads(_exactly(stream, head_size))
    return Message(kind, head, _exactly(stream, body_size))


def _exactly(stream: Stream, size: int) -> bytes:
    data = stream.read(size)
    if len(data) < size:
        raise EOFError
    return data


def work_message(kind: str, work: Work, **more: Any) -> Message:
    return Message(kind, {"key": work.key, "function": work.function, "lane": work.lane, **more}, work.payload)


def work_in(message: Message) -> Work:
    return Work(message.head["key"], message.head["function"], message.head["lane"], message.body)
