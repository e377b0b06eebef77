"""The address that the server listens on, however it is spelt."""

import ipaddress
import re


def read_host(text: str) -> str:
    """A name as it is, and an IP address in its one short form."""
    text = text.strip()
    try:
        address = ipaddress.ip_address(text[1:-1] if text.startswith("[") and text.endswith("]") else text)
    except ValueError:
        if not re.fullmatch(r"[\w.-]+", text):
            raise ValueError("an address with no port, such as 0.0.0.0") from None
        return text
    return str(getattr(address, "ipv4_mapped", None) or address)


def reachable(host: str) -> str:
    """Where this machine finds a server that listens on `host`."""
    return "127.0.0.1" if host in ("0.0.0.0", "::") else host


def authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
