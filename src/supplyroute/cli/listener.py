"""Opens the service's port."""

import socket

from supplyroute.contracts.problems import ProblemError, problem


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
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
