"""Opens zip archives and compressed files in memory, within the limits on their unpacked size."""

import bz2
import gzip
import io
import re
import zipfile
import zlib

from netphase_core.errors import NetphaseError
from netphase_core.study.limits import MAX_FILE_BYTES, check_bytes, check_limit, check_unpacked

_MOST_MEMBERS = 2000


def checked_zip(data: bytes) -> zipfile.ZipFile:
    check_limit(data.count(b"PK\x01\x02"), _MOST_MEMBERS, "files in the archive")
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked(sum(member.file_size for member in archive.infolist()))
    # zipfile stops at the declared size with these two methods only.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise NetphaseError("input", "The archive is compressed in an unusual way. Save it again as a plain zip.")
    return archive


def member_bytes(archive: zipfile.ZipFile, name: str) -> bytes:
    """`archive.read` would unpack all of a member that understates its size."""
    with archive.open(name) as file:
        return file.read(archive.getinfo(name).file_size)


def unpacked(data: bytes, filename: str) -> tuple[bytes, str]:
    """The content and the name of a file, without its gzip or bzip2 compression if it has any."""
    check_bytes(len(data))
    if not re.match(rb"\x1f\x8b|BZh[1-9](?:1AY&SY|\x17rE8P)", data):
        return data, filename
    try:
        with bz2.open(io.BytesIO(data)) if data.startswith(b"BZh") else gzip.open(io.BytesIO(data)) as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise NetphaseError("input", "This compressed file is damaged or cut short.") from None
    check_bytes(len(content), state=", once unpacked,")
    return content, re.sub(r"(?i)\.(?:gz|bz2)$", "", filename)
