"""Serves the console's files and the API's own page. Both call the same routes as any other client."""

from importlib.resources import files
from importlib.resources.abc import Traversable

from fastapi import APIRouter, HTTPException, Response
from fastapi.openapi.docs import get_swagger_ui_html

MEDIA_TYPES = {
    "html": "text/html",
    "js": "text/javascript",
    "css": "text/css",
    "svg": "image/svg+xml",
    "txt": "text/plain",
}
OWN_HOST_ONLY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
SWAGGER_FILES = ("swagger-ui-bundle.js", "swagger-ui.css")


def _files_under(folder: Traversable, prefix: str = "") -> dict[str, Traversable]:
    """Each file by its path from the folder, in subfolders too."""
    found: dict[str, Traversable] = {}
    for entry in folder.iterdir():
        if entry.is_dir():
            found |= _files_under(entry, f"{prefix}{entry.name}/")
        else:
            found[prefix + entry.name] = entry
    return found


def console_routes() -> APIRouter:
    router = APIRouter(include_in_schema=False)
    # A request only looks a name up here. It is never joined to a path.
    assets = _files_under(files("supplyroute") / "console")
    assets |= {name: files("fastapi_offline") / "static" / name for name in SWAGGER_FILES}

    @router.get("/console/{name}")
    def asset(name: str) -> Response:
        media_type = MEDIA_TYPES.get(name.rpartition(".")[2])
        if name not in assets or media_type is None:
            raise HTTPException(404)
        headers = {
            "Content-Security-Policy": OWN_HOST_ONLY,
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "no-cache",
        }
        return Response(assets[name].read_bytes(), 200, headers, media_type)

    @router.get("/console/{folder}/{name}")
    def asset_in_folder(folder: str, name: str) -> Response:
        return asset(f"{folder}/{name}")

    @router.get("/")
    def console() -> Response:
        return asset("index.html")

    @router.get("/docs")
    def docs() -> Response:
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title="supplyroute API",
            swagger_js_url="console/swagger-ui-bundle.js",
            swagger_css_url="console/swagger-ui.css",
            swagger_favicon_url="console/icon.svg",
            swagger_ui_parameters={"validatorUrl": None},  # or it would call a validator on the internet
        )

    return router
