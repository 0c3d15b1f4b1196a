"""`atros serve`: tasks on the network."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import click

import atros
from atros.base.errors import require
from atros.cli import console, options
from atros.cli.loader import Loader

_PACKAGES = "starlette", "uvicorn", "websockets", "python_multipart", "wyoming"
_PORT = click.IntRange(0, 65535)


def _limit(flag: str, unit: str, default: int, help: str) -> Callable[[Any], Any]:
    kind = click.IntRange(min=1)
    return click.option(flag, type=kind, metavar=unit, default=default, help=f"{help}; the default is {default}.")


@click.command("serve")
@options.recognizer
@click.argument("more_tasks", metavar="[TASK]...", nargs=-1)
@click.option("--host", default="127.0.0.1", metavar="ADDRESS", help="Listen here; by default, only this machine.")
@click.option("--port", type=_PORT, default=2700, metavar="N", help="For the page, Vosk and OpenAI; by default 2700.")
@click.option("--wyoming-port", type=_PORT, metavar="N", help="Also speak Wyoming, which has no token, on this port.")
@click.option("--token", envvar="ATROS_TOKEN", metavar="SECRET", help="Require this bearer token; or set ATROS_TOKEN.")
@_limit("--max-streams", "N", 100, "Streams and uploads at once")
@_limit("--max-upload", "MB", 25, "The size of an upload or a message")
@_limit("--max-duration", "SECONDS", 120, "The length of the audio in an upload or a message")
@_limit("--max-task", "KB", 100, "The size of a client's own task")
@_limit("--idle-timeout", "SECONDS", 30, "The wait for a stalled client")
def command(
    load: Loader,
    more_tasks: tuple[str, ...],
    host: str,
    port: int,
    wyoming_port: int | None,
    token: str | None,
    max_streams: int,
    max_upload: int,
    max_duration: int,
    max_task: int,
    idle_timeout: int,
) -> None:
    """Serve a web page, and clients of Vosk, OpenAI and Wyoming.

    Clients choose a TASK by the name of its file or folder. The first is the default.
    """
    if token is not None and not token.strip():
        raise click.UsageError("the token is empty; give one, or leave --token out")
    require(all(map(find_spec, _PACKAGES)), "the server needs more packages; run: pip install 'atros[serve]'")
    from atros.serve.catalogue import load_offers
    from atros.serve.limits import Limits
    from atros.serve.server import Server
    from atros.serve.service import Service

    settings = dict(load.settings)
    model = load().model if load.profile else atros.Model.load(load.model, load.lexicon)
    offers = load_offers([load.task, *more_tasks], model, settings)
    limits = Limits(max_streams, max_upload * 10**6, max_task * 10**3, max_duration, idle_timeout)
    server = Server(Service(offers, limits, settings), host, port, wyoming_port, token)
    console.note(f"serving {', '.join(offer.name for offer in offers)} at http://{server.address}")
    if server.wyoming_address:
        console.note(f"Wyoming at tcp://{server.wyoming_address}")
    if not server.on_loopback and not token:
        console.warning("anyone who can reach this machine can use the server; give it a --token")
    if server.wyoming_address and (token or not server.on_loopback):
        console.warning("Wyoming has no token, so anyone who can reach its port can use it")
    server.run()
