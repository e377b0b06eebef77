"""Opens a zip archive in memory, once its declared sizes are known to be within the limits."""

import io
import zipfile

from netphase_core.errors import NetphaseError
from netphase_core.study.limits import check_limit, check_unpacked

_MOST_MEMBERS = 2000


def checked_zip(data: bytes) -> zipfile.ZipFile:
    check_limit(data.count(b"PK\x01\x02"), _MOST_MEMBERS, "files in the archive")
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked(sum(member.file_size for member in archive.infolist()))
    # zipfile stops at the declared size with these two methods only.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise NetphaseError("input", "The archive is compressed in an unusual way. Save it again as a plain zip.")
    return archive
