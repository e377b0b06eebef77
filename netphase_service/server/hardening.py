"""What makes the Dash app fit to leave running: its guards, a health check, and a policy for the browser."""

from functools import partial
from typing import TYPE_CHECKING, Any

from flask import Response

from netphase_service.server.limits import check_size
from netphase_service.server.password import check_password
from netphase_service.server.prefix import without_prefix
from netphase_service.server.static_files import compress_and_cache
from netphase_service.settings import MB, read_settings

if TYPE_CHECKING:
    from dash import Dash

_POLICY = (
    "default-src 'self'; script-src 'self' {scripts}; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "font-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'"
)


def dash_options() -> dict[str, Any]:
    """Arguments for `Dash`. Only the browser's addresses carry the prefix: `harden` takes it off each request."""
    return {"requests_pathname_prefix": read_settings().prefix, "routes_pathname_prefix": "/", "serve_locally": True}


def harden(app: "Dash") -> None:
    """Call it last, because the policy names every inline script that the app has by then."""
    settings = read_settings()
    server = app.server
    server.config["MAX_CONTENT_LENGTH"] = settings.request_mb * MB
    server.add_url_rule("/healthz", "health", _health)
    guards = [partial(check_password, settings.password), partial(check_size, settings.request_mb)]
    server.before_request_funcs[None][:0] = guards  # ahead of Dash's own
    server.after_request(partial(_add_headers, _POLICY.format(scripts=" ".join(app.csp_hashes()))))
    compress_and_cache(server)
    server.wsgi_app = without_prefix(server.wsgi_app, settings.prefix.rstrip("/"))


def _health() -> Response:
    from netphase_service import jobs  # gunicorn's master imports this package, and never reloads what it has

    jobs.pool()
    return Response("OK", mimetype="text/plain")


def _add_headers(policy: str, response: Response) -> Response:
    response.headers["Content-Security-Policy"] = policy
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "no-referrer"  # the address holds the study
    return response
