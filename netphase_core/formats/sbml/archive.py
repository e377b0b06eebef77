"""Finds the model in a COMBINE archive (.omex). Members are read in memory, and only by their names in the zip."""

import posixpath
import zipfile
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from netphase_core.formats.networks.result import damaged
from netphase_core.formats.sbml.refusals import fault, listed
from netphase_core.formats.zips import checked_zip, member_bytes
from netphase_core.study.fields import quoted
from netphase_core.study.limits import check_bytes

_MANIFEST = "manifest.xml"
_MOST_INDEX_BYTES = 4 * 2**20  # of a manifest or a SED-ML file


def is_archive(data: bytes, suffix: str) -> bool:
    if not data.startswith(b"PK"):
        return False
    return suffix == ".omex" or (_MANIFEST.encode() in data and b"META-INF/manifest.xml" not in data)


def model_in(data: bytes) -> tuple[bytes, list[str]]:
    """The SBML file that the archive is about, and notes on the choice."""
    with damaged("COMBINE"), checked_zip(data) as archive:
        # An archive that was unpacked and zipped again has gained a folder.
        manifests = [name for name in archive.namelist() if posixpath.basename(name) == _MANIFEST]
        if not manifests:
            raise fault(0, f"The archive has no {_MANIFEST}. Unpack it, and open its SBML file.")
        manifest = min(manifests, key=len)
        entries = {_beside(manifest, entry.get("location", "")): entry for entry in _tags(archive, manifest, "content")}
        models = [name for name, entry in entries.items() if "sbml" in entry.get("format", "").lower()]
        masters = [name for name, entry in entries.items() if entry.get("master", "").lower() in ("true", "1")]
        experiments = [name for name in masters if "sed" in entries[name].get("format", "").lower()]
        chosen = [name for name in models if name in masters]
        notes = []
        if not chosen and experiments and experiments[0] in archive.namelist():
            uses = list(_tags(archive, experiments[0], "model"))
            sources = {_beside(experiments[0], use.get("source", "")) for use in uses}
            chosen = [name for name in models if name in sources]
            if any(len(changes) for use in uses for changes in use.iterfind("{*}listOfChanges")):
                notes.append(f"The changes that {quoted(experiments[0])} makes to the model are not applied.")
        return _read(archive, _only(chosen or models)), notes


def _only(models: list[str]) -> str:
    if not models:
        raise fault(0, "The archive's manifest lists no SBML model.")
    if len(models) > 1:
        raise fault(0, f"The archive has no single master model. Unpack it, and open one of {listed(models)}.")
    return models[0]


def _beside(member: str, location: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(member), location.replace("\\", "/").lstrip("/")))


def _tags(archive: zipfile.ZipFile, member: str, tag: str) -> list[Element]:
    check_bytes(archive.getinfo(member).file_size, _MOST_INDEX_BYTES, f" in its {quoted(member)}")
    root: Element = fromstring(_read(archive, member), forbid_dtd=True)
    return root.findall(f".//{{*}}{tag}")


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    for spelling in (name, unquote(name)):
        if spelling in archive.namelist():
            check_bytes(archive.getinfo(spelling).file_size, state=", once unpacked,")
            return member_bytes(archive, spelling)
    raise fault(0, f"The manifest lists {quoted(name)}, which is not in the archive. Nothing outside it is read.")
