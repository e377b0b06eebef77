"""The page's scripts and styles as three files, where thirty would each cost a first visit a request."""

import base64
import gzip
import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from netphase_service.server.plotly_js import partial_bundle

if TYPE_CHECKING:
    from dash import Dash

_TYPES = {".js": "text/javascript", ".css": "text/css"}


@dataclass(frozen=True)
class Addresses:
    script: str
    style: str
    plotly: str


def serve_bundles(app: "Dash", assets: Path) -> Addresses:
    from plotly.offline import get_plotlyjs

    scripts = [assets / "state.js", *sorted(assets.glob("js/*.js"))]
    return Addresses(
        script=_serve(app, "page.js", "\n".join(path.read_text(encoding="utf-8") for path in scripts)),
        style=_serve(app, "page.css", "\n".join(map(_with_icons, sorted(assets.glob("css/*.css"))))),
        plotly=_serve(app, "plotly.js", partial_bundle(get_plotlyjs())),
    )


def icon(path: Path) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(path.read_bytes()).decode()}"


def _with_icons(sheet: Path) -> str:
    text = sheet.read_text(encoding="utf-8")
    return re.sub(r'url\("([^"]+\.svg)"\)', lambda found: f'url("{icon(sheet.parent / found[1])}")', text)


def _serve(app: "Dash", name: str, text: str) -> str:
    """The address names the content, so a browser may keep the file, compiled, for good."""
    from flask import Response, request

    plain = text.encode()
    packed = gzip.compress(plain, 6)
    route = f"/_bundles/{hashlib.sha256(plain).hexdigest()[:12]}/{name}"

    def send() -> Response:
        headers = {"Cache-Control": "private, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
        if small := request.accept_encodings["gzip"]:
            headers["Content-Encoding"] = "gzip"
        return Response(packed if small else plain, headers=headers, mimetype=_TYPES[Path(name).suffix])

    app.server.add_url_rule(route, name.replace(".", "_"), send)
    return str(app.get_relative_path(route))  # type: ignore[no-untyped-call]
