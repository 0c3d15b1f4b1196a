"""`atros serve`: tasks on the network."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import click

import atros
from atros.base.errors import require
from atros.cli import console, options
from atros.cli.options import Loader

_PACKAGES = "starlette", "uvicorn", "websockets", "python_multipart", "wyoming"
_PORT = click.IntRange(0, 65535)


def _limit(flag: str, unit: str, default: int, help: str) -> Callable[[Any], Any]:
    kind = click.IntRange(min=1)
    return click.option(flag, type=kind, metavar=unit, default=default, help=f"{help}. The default is {default}.")


@click.command("serve")
@options.recognizer
@click.argument("more_tasks", metavar="[TASK]...", nargs=-1)
@click.option("--host", default="127.0.0.1", metavar="ADDRESS", help="Listen on ADDRESS. The default is 127.0.0.1.")
@click.option(
    "--port", type=_PORT, default=2700, metavar="N", help="Serve HTTP and Vosk on port N. The default is 2700."
)
@click.option(
    "--wyoming-port", type=_PORT, metavar="N", help="Also serve Wyoming on port N. The token does not protect it."
)
@click.option(
    "--token", envvar="ATROS_TOKEN", metavar="SECRET", help="Require this bearer token. ATROS_TOKEN can also set it."
)
@click.option(
    "--allow-origin",
    "origins",
    multiple=True,
    metavar="ORIGIN",
    help="Let in the web pages of ORIGIN, such as https://example.com, or '*' for any. It can be repeated.",
)
@_limit("--max-streams", "N", 100, "Allow at most N streams and uploads at once")
@_limit("--max-upload", "MB", 25, "Limit the size of an upload, a message or a Wyoming utterance")
@_limit("--max-duration", "SECONDS", 120, "Limit the audio in an upload, a message or a Wyoming utterance")
@_limit("--max-task", "KB", 100, "Limit the size of a task or phrase list that a client sends")
@_limit("--idle-timeout", "SECONDS", 30, "Wait at most this long for a client to send or to read")
def command(
    load: Loader,
    more_tasks: tuple[str, ...],
    host: str,
    port: int,
    wyoming_port: int | None,
    token: str | None,
    origins: tuple[str, ...],
    max_streams: int,
    max_upload: int,
    max_duration: int,
    max_task: int,
    idle_timeout: int,
) -> None:
    """Serve tasks to a web page, and to Vosk, OpenAI and Wyoming clients.

    TASK is as for `atros decode`. Clients choose a task by the name of its file or folder, and the first is the
    default. The model and the search settings apply to all tasks. This command needs the extra `serve`.
    """
    if token is not None and not token.strip():
        raise click.UsageError("the token is empty; give one, or leave --token out")
    require(all(map(find_spec, _PACKAGES)), "the server needs more packages; run: pip install 'atros[serve]'")
    from atros.serve.limits import Limits
    from atros.serve.server import Server
    from atros.serve.service import Service
    from atros.serve.tasks import load_tasks

    settings = dict(load.settings)
    model = load().model if load.profile else atros.Model.load(load.model, load.lexicon)
    tasks = load_tasks([load.task, *more_tasks], model, settings)
    limits = Limits(max_streams, max_upload * 10**6, max_task * 10**3, max_duration, idle_timeout)
    server = Server(Service(tasks, limits, settings), host, port, wyoming_port, token, origins)
    console.note(f"serving {', '.join(task.name for task in tasks)} at http://{server.address}")
    if server.wyoming_address:
        console.note(f"Wyoming at tcp://{server.wyoming_address}")
    if not server.on_loopback and not token:
        console.warning("anyone who can reach this machine can use the server; give it a --token")
    if "*" in origins and not token:
        console.warning("any web page that you open can use the server; name the origins, or give it a --token")
    if server.wyoming_address and (token or not server.on_loopback):
        console.warning("Wyoming has no token, so anyone who can reach its port can use it")
    server.run()
