"""`atros listen`: a microphone to results."""

from typing import Any

import click

from atros.cli import console, options
from atros.cli.loader import Loader
from atros.cli.printer import Printer
from atros.cli.status import StatusLine


def _list_devices(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        from atros.audio.microphone import input_devices

        for device in input_devices():
            console.row(device.number, device.name, f"{device.rate} Hz", *["default"] * device.is_default)
        context.exit()


@click.command("listen")
@options.recognizer
@click.option("--device", metavar="DEVICE", help="An input device's number, or a part of its name.")
@click.option(
    "--devices", is_flag=True, is_eager=True, expose_value=False, callback=_list_devices, help="List them and exit."
)
@options.channel
@options.wake
@options.timeouts
@options.json
def command(
    load: Loader,
    device: str | None,
    channel: int | None,
    wake: tuple[str, ...],
    timeouts: dict[str, Any],
    as_json: bool,
) -> None:
    """Recognise speech from a microphone.

    TASK is as for decode. Each utterance is printed as it ends, until Ctrl-C.
    """
    from atros.audio.microphone import Microphone, find_device

    microphone = Microphone(find_device(device), channel or 1)
    stream = load().stream(microphone.rate, channel=channel, wake=wake or None, **timeouts)
    status = StatusLine(f"(waiting for {' or '.join(wake)})" if wake else f"(listening to {microphone.device.name})")
    with microphone.recording() as blocks, status.showing():
        Printer(as_json).utterances("mic", status.following(stream.events(status.metering(blocks))))
