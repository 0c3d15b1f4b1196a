"""Reads the interface as it is now, in the notation of the releases' lists."""

import http.client
import inspect
import json
import socket
from contextlib import closing
from inspect import Parameter
from urllib.parse import parse_qsl

import click
import numpy as np
import soundfile
from websockets.sync.client import connect
from wyoming.event import Event, read_event, write_event

from atros.base.bundled import locate
from atros.cli import program

PATIENCE = 60  # seconds
BY_POSITION = Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD
BY_NAME = Parameter.KEYWORD_ONLY, Parameter.POSITIONAL_OR_KEYWORD
VARIADIC = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD


def ways_to_call(function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values(), 1):
        if parameter.kind in BY_POSITION:
            yield f"{parameter.name} in place {place}"
        if parameter.kind in BY_NAME:
            yield f"{parameter.name} by name"
        if parameter.kind in VARIADIC:
            yield f"any {parameter.kind.description}"


def required_parameters(function):
    parameters = inspect.signature(function).parameters.values()
    return [one.name for one in parameters if one.default is Parameter.empty and one.kind not in VARIADIC]


def command_parameters(line):
    """Each with its spellings. An argument is known by its place, since nobody types its name."""
    command, context = program, click.Context(program, **program.context_settings)
    for name in line.split()[1:]:
        command = command.get_command(context, name)
        assert command, f"`{line}` is gone"
        context = click.Context(command, context, **command.context_settings)
    parameters = command.get_params(context)
    arguments = [one for one in parameters if isinstance(one, click.Argument)]
    options = [one for one in parameters if isinstance(one, click.Option)]
    places = [(argument, [f"argument {place}"]) for place, argument in enumerate(arguments, 1)]
    return places + [(option, option.opts + option.secondary_opts) for option in options]


def ways_to_give(parameter, spelling):
    takes_a_value = isinstance(parameter, click.Option) and not parameter.is_flag
    usage = f"{spelling} VALUE" if takes_a_value else spelling
    yield usage
    if parameter.multiple or parameter.nargs == -1:
        yield f"{usage}..."
    for choice in getattr(parameter.type, "choices", ()):
        yield f"{spelling} {choice}"


def keys_in(value):
    """As dotted paths, which pass through lists. The keys under `slots` are the task's, not ours."""
    if isinstance(value, list | tuple):
        for item in value:
            yield from keys_in(item)
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield key
            if key != "slots":
                yield from (f"{key}.{path}" for path in keys_in(inner))


def spoken(*paths):
    """Bundled recordings as 16-bit samples at 16 kHz, after a moment of silence, each with a pause that ends it."""
    clips = [soundfile.read(locate(path), dtype="int16")[0] for path in paths]
    return np.concatenate([np.zeros(160, np.int16), *(np.pad(clip, (0, 32000)) for clip in clips)])


def ask_http(address, request, token):
    """The status and the JSON of a reply. What follows `?` in a POST is sent as a form."""
    method, target = request.split(maxsplit=1)
    path, _, fields = target.partition("?")
    headers, body = {"Authorization": f"Bearer {token}"}, None
    if method == "POST":
        headers["Content-Type"] = "multipart/form-data; boundary=next-field"
        body = b"".join(_form_field(*field) for field in parse_qsl(fields)) + b"--next-field--\r\n"
    with closing(http.client.HTTPConnection(address, timeout=PATIENCE)) as connection:
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        text = response.read().decode()
    if response.headers.get_content_type() == "application/json":
        return response.status, [json.loads(text)]
    events = [line.removeprefix("data: ") for line in text.splitlines() if line.startswith("data: ")]
    return response.status, [json.loads(event) for event in events]


def _form_field(name, value):
    heading = f'--next-field\r\nContent-Disposition: form-data; name="{name}"'
    if name == "file":
        return f'{heading}; filename="audio"\r\n\r\n'.encode() + locate(value).read_bytes() + b"\r\n"
    return f"{heading}\r\n\r\n{value}\r\n".encode()


def ask_vosk(address, path, messages, token):
    """The reply to the last message. A list stands for the audio of those recordings."""
    with connect(f"ws://{address}{path}?token={token}", proxy=None) as connection:
        for message in messages:
            connection.send(spoken(*message).tobytes() if isinstance(message, list) else json.dumps(message))
        return json.loads(connection.recv(PATIENCE))


def ask_wyoming(address, events):
    """The first reply. An event's `audio` names the recording that is its payload."""
    host, port = address.split(":")
    with socket.create_connection((host, int(port)), PATIENCE) as connection, connection.makefile("rwb") as wire:
        for event in events:
            payload = spoken(event["audio"]).tobytes() if "audio" in event else None
            write_event(Event(event["type"], event.get("data", {}), payload), wire)
        return read_event(wire)
