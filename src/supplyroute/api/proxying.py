"""What a proxy needs of the service: a path prefix, redirects that name no host, and HEAD."""

from urllib.parse import quote

from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class BehindProxy:
    """Routes see no prefix, whether or not the proxy strips it. So probes may leave it out too."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        path = scope["path"]
        if path == self._prefix:  # the console's links are relative, so its address must end in a slash
            await RedirectResponse(_address(f"{path}/", scope))(scope, receive, send)
            return
        if path.startswith(f"{self._prefix}/"):
            path = path.removeprefix(self._prefix)

        async def send_with_prefix(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if message["status"] == 307:
                    # The router drops a trailing slash, and names a scheme and host that may be the proxy's.
                    headers["Location"] = _address(path.rstrip("/"), scope)
                if "Location" in headers:
                    headers["Location"] = self._prefix + headers["Location"]
            await send(message)

        # The server leaves out the body of an answer to HEAD, going by its own copy of the scope.
        method = "GET" if scope["method"] == "HEAD" else scope["method"]
        await self._app({**scope, "path": path, "method": method}, receive, send_with_prefix)


def _address(path: str, scope: Scope) -> str:
    query = scope["query_string"].decode("latin-1")
    return f"{quote(path)}?{query}" if query else quote(path)
