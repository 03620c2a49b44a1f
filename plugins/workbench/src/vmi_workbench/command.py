"""`vmi serve`."""

import contextlib
import importlib.util
import os
import socket
import threading
import webbrowser
from pathlib import Path

import click

import vmi

LOOPBACK = "127.0.0.1"


@click.command()
@click.option(
    "--database",
    type=click.Path(path_type=Path),
    default="workbench.db",
    show_default=True,
    metavar="FILE",
    help="The history of plans; made if it does not exist.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8642,
    show_default=True,
    metavar="N",
    help="The port on 127.0.0.1; 0 takes any free one.",
)
@click.option(
    "--max-upload",
    type=click.IntRange(1, 500),
    default=50,
    show_default=True,
    metavar="MB",
    help="The largest file that can be uploaded.",
)
@click.option(
    "--workers", type=click.IntRange(1, 1024), metavar="N", help="Cores for a run; default all."
)
@click.option("--open", "opens", is_flag=True, help="Open the workbench in the browser.")
def serve(database: Path, port: int, max_upload: int, workers: int | None, opens: bool) -> None:
    """Start the planner's workbench, a web page on this computer.

    Upload a problem, plan it, change quantities, and release a day's routes to the ERP. Every
    version is kept in one SQLite file. Only this computer can connect. Ctrl-C stops it.

    \b
    Example:
      vmi serve --database plans.db --open
    """
    if not all(map(importlib.util.find_spec, ("flask", "waitress"))):
        raise vmi.InputError("the workbench needs an extra: pip install 'vmi-planner[web]'")
    from vmi_workbench.history import History
    from vmi_workbench.runs import Runs
    from vmi_workbench.web import create_server

    with (
        _listen(port) as listener,
        contextlib.closing(History(database)) as history,
        contextlib.closing(Runs(history, workers)) as runs,
        contextlib.suppress(KeyboardInterrupt),
    ):
        server = create_server(listener, history, runs, max_upload)
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        click.echo(f"The workbench is at {address}", err=True)
        click.echo(f"Its history is in {database.absolute()}. Ctrl-C stops it.", err=True)
        if opens:  # some browsers keep the call waiting
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run()


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        message = f"port {port} cannot be used: {reason}. Choose another, or 0 for any free one."
        raise vmi.InputError(message, "--port") from None
