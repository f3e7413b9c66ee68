"""Opens the service's port."""

import socket
from ipaddress import ip_address

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.keys import Keys
from supplyroute.contracts.service.settings import Settings


def check_exposure(settings: Settings, address: str) -> None:
    if not (Keys(settings) or settings.allow_no_keys or ip_address(address).is_loopback):
        detail = (
            f"Anyone who can reach {address} could read and cancel every job. Set SUPPLYROUTE_API_KEYS or "
            "SUPPLYROUTE_API_KEYS_FILE, or pass --allow-no-keys."
        )
        raise ProblemError(problem("keys-required", 422, detail))


def listen(settings: Settings, host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        # Resolved once, so that the address checked is the address bound.
        address = socket.getaddrinfo(host or None, port, family, flags=socket.AI_PASSIVE)[0][4]
        check_exposure(settings, str(address[0]))
        listener = socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        reason = str(error.strerror).split(" (")[0]
        raise ProblemError(
            problem("port-unusable", 422, f"Cannot listen on {host}:{port}: {reason}.")
        ) from None
    # Connections inherit it. Without it every reply on a kept-alive connection is held up for 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
