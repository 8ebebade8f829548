"""Serving the page of one folder, on 127.0.0.1 alone."""

import logging
import os
import socket
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI, HTTPException
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from fleetx.io.atomic import check_folder
from fleetx.report.dispatch_outputs import FILE_NAMES as DISPATCH_FILE_NAMES
from fleetx.report.outputs import FILE_NAMES
from fleetx.runtime.errors import InputError
from fleetx.web.folder import Folder
from fleetx.web.guard import Guard
from fleetx.web.runs import RUNS
from fleetx.web.workspace import Workspace
from fleetx.whatif.cases import FILE_NAMES as CASES_FILE_NAMES

RESULTS = (*FILE_NAMES, *CASES_FILE_NAMES, *DISPATCH_FILE_NAMES)


def serve(path: Path, port: int, opens_browser: bool) -> None:
    """Until Ctrl-C. With port 0, the system picks one."""
    check_folder(path, [], [])
    path.mkdir(parents=True, exist_ok=True)
    folder = Folder(path)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise InputError(f"cannot listen on port {port}: {cause}. Try another --port") from None
    port = listener.getsockname()[1]
    workspace = Workspace(folder)
    runs = workspace.runs
    # Each look at a table would print its notes anew, and the page shows them.
    logging.getLogger("fleetx").setLevel(logging.ERROR)
    app = Guard(_app(workspace), port)
    config = uvicorn.Config(
        app, log_level="error", proxy_headers=False, timeout_graceful_shutdown=2
    )
    print(f"fleetx is working in {folder.root}. Ctrl-C ends it. Its page is at", flush=True)
    print(app.url, flush=True)
    if opens_browser:
        # Some browsers keep the caller waiting until they are closed.
        threading.Thread(target=webbrowser.open, args=[app.url], daemon=True).start()
    workspace.compiler.prepare(doors=False)
    try:
        with listener, closing(workspace.compiler), suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    finally:
        if runs.live:
            print("Saving the best plan so far.", flush=True)
        runs.close()


def _app(workspace: Workspace) -> FastAPI:
    runs = workspace.runs
    # The page stores nothing there, but the framework looks for its storage as it loads.
    os.environ["NICEGUI_STORAGE_PATH"] = str(workspace.folder.root / ".nicegui")
    from nicegui import ui

    from fleetx.web.views.page import Page

    app = FastAPI(openapi_url=None)
    app.mount("/static", StaticFiles(packages=[("fleetx.web", "static")]))

    @app.get(f"/{RUNS}/{{number}}/{{file:path}}")
    def result(number: int, file: str) -> FileResponse:
        with suppress(InputError, OSError):
            path = runs.path_of(number, file)
            is_result = path.name in RESULTS and ".." not in file
            if is_result and path.is_relative_to(runs.path_of(number)) and path.is_file():
                return FileResponse(path, headers={"Cache-Control": "no-cache"})
        raise HTTPException(404)

    @ui.page("/", reconnect_timeout=10)
    def page() -> None:
        Page(workspace)

    ui.run_with(app, title="fleetx", language="en-US", tailwind=False, favicon="🚚")
    return app
