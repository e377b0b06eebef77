"""Serves a WSGI application with the server that suits this system, and opens it in a browser."""

import errno
import os
import pkgutil
import signal
import socket
import sys
import threading
import webbrowser
from typing import Any

from netphase_core.errors import NetphaseError
from netphase_service.addresses import authority, reachable, read_host
from netphase_service.server.limits import THREADS, set_dash_limit
from netphase_service.settings import MB, read_settings
from netphase_service.settings.schema import Settings
from netphase_service.signals import orderly_exit


def serve(name: str, host: str | None = None, port: int | None = None, open_browser: bool = True) -> None:
    """Serve until interrupted. `name` is "module:variable", as gunicorn takes it."""
    settings = read_settings()
    try:
        host = read_host(host) if host else settings.host
    except ValueError as expected:
        raise NetphaseError("input", f"Cannot listen on {host!r}: --host must be {expected}.") from None
    listener = _listen(host, settings.port if port is None else port)
    url = f"http://{authority(reachable(host), listener.getsockname()[1])}{settings.prefix}"
    print(f"netphase is at {url} (Ctrl-C stops it)", flush=True)
    set_dash_limit(settings.request_mb)
    application = pkgutil.resolve_name(name)

    def announce() -> None:
        if open_browser and _has_desktop():
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    # gunicorn does not run on Windows, and macOS's own libraries do not survive its fork.
    run = run_waitress if sys.platform in ("win32", "darwin") else run_gunicorn
    run(application, listener, settings, announce)


def run_gunicorn(application: Any, listener: socket.socket, settings: Settings, announce: Any) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.arbiter import Arbiter

    from netphase_service.server import gunicorn_config

    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN

    def post_worker_init(worker: Any) -> None:
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # the master decides
        gunicorn_config.post_worker_init(worker)
        if worker.age == 1:  # not in the master, which must fork with no other thread running
            announce()

    own = {"bind": f"fd://{listener.detach()}", "loglevel": "warning", "post_worker_init": post_worker_init}

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in {**vars(gunicorn_config), **own}.items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> Any:
            return application

    class Master(Arbiter):  # type: ignore[misc]
        def handle_hup(self) -> None:
            """To gunicorn this means "reload", but it is what a terminal sends when it is closed."""
            if not under_nohup:
                self.handle_int()

    Master(Server()).run()


def run_waitress(application: Any, listener: socket.socket, settings: Settings, announce: Any) -> None:
    import waitress

    from netphase_service import jobs

    limits = {"connection_limit": 400, "max_request_body_size": settings.request_mb * MB + 1}
    with orderly_exit(0):
        jobs.pool()
        announce()
        waitress.serve(application, sockets=[listener], threads=THREADS, _quiet=True, **limits)


def _listen(host: str, port: int) -> socket.socket:
    try:
        # A name with addresses of both kinds, such as localhost, gets that of IPv4.
        family, *_, address = min(socket.getaddrinfo(host, None, type=socket.SOCK_STREAM), key=lambda found: found[0])
        both = host == "::" and socket.has_dualstack_ipv6()
        return socket.create_server((address[0], port, *address[2:]), family=family, backlog=1024, dualstack_ipv6=both)
    except OverflowError:
        raise NetphaseError("input", f"There is no port {port}: choose one from 1 to 65535.") from None
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            message = (
                f"Port {port} is in use, perhaps by another netphase. Stop that, or try --port {port % 65535 + 1}."
            )
        else:
            cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
            message = f"Cannot listen on {authority(host, port)}: {cause}. Check --host and --port."
        raise NetphaseError("input", message) from None


def _has_desktop() -> bool:
    """Without one, `webbrowser` would start a text browser in the server's terminal."""
    return sys.platform != "linux" or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
