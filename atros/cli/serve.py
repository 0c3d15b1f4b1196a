"""`atros serve`: tasks on the network."""

import gc
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

import click

import atros
from atros.base.errors import blame, require
from atros.cli import console, options
from atros.cli.options import Loader

if TYPE_CHECKING:
    from atros.serve.server import Server
    from atros.serve.service import Service

_PACKAGES = "starlette", "uvicorn", "websockets", "python_multipart", "wyoming", "prometheus_client"
_EXTRAS = {"serve": _PACKAGES, "home-assistant": (*_PACKAGES, "home_assistant_intents", "zeroconf")}
_PORT = click.IntRange(0, 65535)
_WYOMING_PORT = 10300
_HOME_ASSISTANT = "home-assistant"


def _limit(flag: str, unit: str, default: int, help: str) -> Callable[[Any], Any]:
    kind = click.IntRange(min=1)
    return click.option(flag, type=kind, metavar=unit, default=default, help=f"{help}. The default is {default}.")


def _tcp_address(url: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme == "tcp" and parts.hostname and parts.port:
            return parts.hostname, parts.port
    raise click.BadParameter("give a host and a port, such as tcp://127.0.0.1:10301")


@click.command("serve")
@options.recognizer_without_language
@click.argument("more_tasks", metavar="[TASK]...", nargs=-1)
@click.option("--host", default="127.0.0.1", metavar="ADDRESS", help="Listen on ADDRESS. The default is 127.0.0.1.")
@click.option(
    "--port", type=_PORT, default=2700, metavar="N", help="Serve HTTP and Vosk on port N. The default is 2700."
)
@click.option(
    "--wyoming-port",
    type=_PORT,
    metavar="N",
    help="Also serve Wyoming on port N. The token does not protect it. "
    f"With --hass-url, --wake, --fallback or --zeroconf, the default is {_WYOMING_PORT}.",
)
@click.option(
    "--hass-url", metavar="URL", help="Follow the names and areas of this Home Assistant. HASS_TOKEN holds its token."
)
@click.option(
    "--language",
    "languages",
    multiple=True,
    metavar="CODE",
    help="Serve the task home-assistant in this language. It can be repeated. The default is Home Assistant's own.",
)
@click.option(
    "--custom-sentences",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Add the sentences in FOLDER/LANGUAGE to the task home-assistant.",
)
@click.option("--wake", multiple=True, metavar="PHRASE", help="Offer this wake word by Wyoming. It can be repeated.")
@click.option(
    "--fallback",
    metavar="tcp://HOST:PORT",
    callback=lambda _context, _option, url: None if url is None else _tcp_address(url),
    help="Pass the speech that Wyoming would reject on to this other Wyoming recogniser.",
)
@click.option("--zeroconf", is_flag=True, help="Announce the Wyoming port, so that Home Assistant discovers it.")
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
@_limit("--workers", "N", 1, "Serve from N processes, at most one for each core. More than one needs Linux")
@_limit("--max-streams", "N", 100, "Allow at most N streams and uploads at once, in all workers together")
@_limit("--max-load", "PERCENT", 85, "Refuse a new stream if a worker would then need more than this share of its time")
@_limit("--max-upload", "MB", 25, "Limit the size of an upload, a message or a Wyoming utterance")
@_limit("--max-duration", "SECONDS", 120, "Limit the audio in an upload, a message or a Wyoming utterance")
@_limit("--max-task", "KB", 100, "Limit the size of a task or phrase list that a client sends")
@_limit("--idle-timeout", "SECONDS", 30, "Wait at most this long for a client to send or to read")
@_limit("--drain-timeout", "SECONDS", 25, "After SIGTERM, wait at most this long for the open streams to end")
def command(
    load: Loader,
    more_tasks: tuple[str, ...],
    host: str,
    port: int,
    wyoming_port: int | None,
    hass_url: str | None,
    languages: tuple[str, ...],
    custom_sentences: Path | None,
    wake: tuple[str, ...],
    fallback: tuple[str, int] | None,
    zeroconf: bool,
    token: str | None,
    origins: tuple[str, ...],
    workers: int,
    max_streams: int,
    max_load: int,
    max_upload: int,
    max_duration: int,
    max_task: int,
    idle_timeout: int,
    drain_timeout: int,
) -> None:
    """Serve tasks to a web page, and to Vosk, OpenAI and Wyoming clients.

    TASK is as for `atros decode`. Clients choose a task by the name of its file or folder, and the first is the
    default. The model and the search settings apply to all tasks. This command needs the extra `serve`.

    The task `home-assistant` is Home Assistant's own sentences, with the names in the home at --hass-url. It needs the
    extra `home-assistant`.
    """
    sources = [load.task, *more_tasks]
    has_home_task = _HOME_ASSISTANT in sources and bool(hass_url or not Path(_HOME_ASSISTANT).exists())
    if token is not None and not token.strip():
        raise click.UsageError("the token is empty; give one, or leave --token out")
    if has_home_task and not hass_url:
        raise click.UsageError("the task home-assistant needs --hass-url, such as http://homeassistant.local:8123")
    if (languages or custom_sentences) and not has_home_task:
        raise click.UsageError("--language and --custom-sentences are for the task home-assistant; leave them out")
    if workers > 1 and sys.platform != "linux":
        raise click.UsageError("--workers needs Linux; start several servers behind a proxy instead")
    if workers > 1 and (hass_url or zeroconf):
        raise click.UsageError("--hass-url and --zeroconf need a single process; leave --workers out")
    if wyoming_port is None and (hass_url or wake or fallback or zeroconf):
        wyoming_port = _WYOMING_PORT
    hass_token = _hass_token() if hass_url else ""
    _require_extra("home-assistant" if has_home_task or zeroconf else "serve")
    from atros.hub.models import HubModel
    from atros.serve.home_follower import HomeFollower
    from atros.serve.home_tasks import HomeTasks
    from atros.serve.limits import Limits
    from atros.serve.server import Server
    from atros.serve.service import Service, Waker
    from atros.serve.tasks import load_tasks

    settings = dict(load.settings)
    model = _model(load)
    if workers > 1 and (isinstance(model, HubModel) or load.free_text_model):  # their threads do not survive a fork
        raise click.UsageError("a hub model or a model for free text needs a single process; leave --workers out")
    tasks = load_tasks([name for name in sources if name != _HOME_ASSISTANT or not has_home_task], model, settings)
    limits = Limits(
        streams=max_streams,
        upload_bytes=max_upload * 10**6,
        task_bytes=max_task * 10**3,
        duration=max_duration,
        idle=idle_timeout,
        load=max_load / 100,
        draining=drain_timeout,
    )
    home_tasks = HomeTasks(_HOME_ASSISTANT, languages, custom_sentences, model, settings) if has_home_task else None
    waker = Waker.of(wake, model, settings) if wake else None
    service = Service(tasks, limits, settings, home_tasks, waker, fallback, workers)
    if hass_url:
        HomeFollower(hass_url, hass_token, service.set_home, console.warning).start()
    server = Server(service, host, port, wyoming_port, token, origins)
    with ExitStack() as stack:
        if zeroconf and server.wyoming_address:
            from atros.serve.wyoming.discovery import announced

            stack.enter_context(announced(server.wyoming_address))
        _greet(server, service, token, origins)
        if zeroconf and server.on_loopback:
            console.warning("only this machine hears the announcement; give --host 0.0.0.0")
        gc.freeze()  # a collection would pause every stream, and write to the pages that workers share
        server.run()


def _hass_token() -> str:
    """It is no option, since other users could read that in the list of processes."""
    if token := (os.environ.get("HASS_TOKEN") or os.environ.get("SUPERVISOR_TOKEN", "")).strip():
        return token
    raise click.UsageError("set HASS_TOKEN to a long-lived access token from your Home Assistant profile")


def _require_extra(extra: str) -> None:
    require(all(map(find_spec, _EXTRAS[extra])), f"the server needs more packages; run: pip install 'atros[{extra}]'")


def _model(load: Loader) -> "atros.Model":
    from atros.model import with_free_text_model
    from atros.profile import adapted

    model = with_free_text_model(atros.Model.load(load.model, load.lexicon), load.free_text_model)
    with blame(load.profile):
        return adapted(model, atros.Profile.load(load.profile)) if load.profile else model


def _greet(server: "Server", service: "Service", token: str | None, origins: tuple[str, ...]) -> None:
    spoken = [served.name for served in service.tasks]
    typed = [agent for agent in service.agents if agent.name not in spoken]
    console.note(f"serving {', '.join(spoken + [agent.name for agent in typed])} at http://{server.address}")
    if server.wyoming_address:
        console.note(f"Wyoming at tcp://{server.wyoming_address}")
    if not server.on_loopback and not token:
        console.warning("anyone who can reach this machine can use the server; give it a --token")
    if "*" in origins and not token:
        console.warning("any web page that you open can use the server; name the origins, or give it a --token")
    if server.wyoming_address and (token or not server.on_loopback):
        console.warning("Wyoming has no token, so anyone who can reach its port can use it")
    for agent in typed:
        console.warning(f"the model is not for '{agent.language}', so that is served only as a conversation agent")
