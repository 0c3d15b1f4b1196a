"""The WebAssembly module in headless Chromium, beside Python. It needs `make wasm`, chromium-driver and selenium."""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

import click
import numpy as np
from selenium.webdriver import Chrome, ChromeOptions, ChromeService

import atros
from atros.base.errors import StrPath
from atros.base.native import Floats
from atros.cli import bundle
from benchmarks.data import Data, data_option, spread
from benchmarks.report import print_head, print_row

Heard = list[dict[str, Any]]  # the results of one recording

RATE, CHUNK = 16000, 1600  # the page feeds a tenth of a second at a time
_ENDINGS = "final", "no_match"
_LOAD = """
const { Recognizer } = await import("/atros/atros.js");
const read = async (number) => new Float32Array(await (await fetch(`/${number}.raw`)).arrayBuffer());
window.recognizer = await Recognizer.load("/task.bundle");
window.orders = [];
while (orders.length < arguments[0]) orders.push(await read(orders.length));
"""
_HEAR = {
    "Files": f"window.heard = orders.map((samples) => [recognizer.decode(samples, {RATE})]);",
    "Streams": f"""
        window.heard = orders.map((samples) => {{
          const stream = recognizer.stream({RATE}), events = [];
          for (let at = 0; at < samples.length; at += {CHUNK})
            events.push(...stream.feed(samples.subarray(at, at + {CHUNK})));
          events.push(...stream.finish());
          return events.filter(({{ kind }}) => {json.dumps(_ENDINGS)}.includes(kind)).map(({{ result }}) => result);
        }});""",
}


@click.command()
@data_option
@click.option("--limit", type=click.IntRange(min=1), help="Use only this many orders.")
def main(data: Data, limit: int | None) -> None:
    """Compare the results of every coffee order, and measure the CPU time of the page's process."""
    utterances, orders = zip(*spread(data.recordings("coffee"), limit), strict=True)
    seconds = sum(map(len, orders)) / RATE
    recognizer = atros.Recognizer(data.task("coffee"))
    differences = []
    with TemporaryDirectory() as folder, serving(folder) as address, chromium() as browser:
        _write_site(Path(folder), data.task("coffee"), orders)
        browser.set_script_timeout(3600)
        browser.get(f"{address}/atros/")
        browser.execute_script(_LOAD, len(orders))
        browser.execute_cdp_cmd("Performance.enable", {})
        print_head("Input", "The same text, verdict and slots", "Largest change of confidence", "Share of real time")
        for way, script in _HEAR.items():
            before = _cpu_seconds(browser)
            browser.execute_script(script)
            share = (_cpu_seconds(browser) - before) / seconds
            in_browser = json.loads(browser.execute_script("return JSON.stringify(heard)"))
            same, change = 0, 0.0
            for utterance, samples, theirs in zip(utterances, orders, in_browser, strict=True):
                ours = _in_python(recognizer, way, samples)
                if _meanings(ours) != _meanings(theirs):
                    differences.append(f"{way}, {utterance.id}: {_meanings(ours)} in Python, {_meanings(theirs)} here")
                    continue
                same += 1
                for one, other in zip(ours, theirs, strict=True):
                    change = max(change, abs(one["confidence"] - other["confidence"]))
            print_row(way, f"{same} of {len(orders)}", f"{change:.3f}", f"{share:.4f}")
        print_head("File", "kB")
        for name in "atros/libatros.wasm", "atros/libatros.js", "atros/atros.js", "task.bundle", "index.html":
            print_row(name, round(Path(folder, name).stat().st_size / 1000))
    click.echo("\n".join(differences))


def chromium(*flags: str) -> Chrome:
    """It is headless, and can reach no other machine."""
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        raise click.ClickException("this needs chromium and chromium-driver")
    options = ChromeOptions()
    options.binary_location = program
    offline = "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    for flag in "--headless", "--no-sandbox", "--disable-gpu", *offline, *flags:  # root cannot have a sandbox
        options.add_argument(flag)
    return Chrome(options, ChromeService(driver))


def _write_site(folder: Path, task: str, orders: Sequence[Floats]) -> None:
    bundle.command([task, "--web", str(folder)], standalone_mode=False)
    for number, samples in enumerate(orders):
        np.asarray(samples, "<f4").tofile(folder / f"{number}.raw")


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def serving(folder: StrPath) -> Iterator[str]:
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=str(folder))) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def _cpu_seconds(browser: Chrome) -> float:
    metrics = browser.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
    return next(float(metric["value"]) for metric in metrics if metric["name"] == "ProcessTime")


def _in_python(recognizer: atros.Recognizer, way: str, samples: Floats) -> Heard:
    if way == "Files":
        return [recognizer.decode(samples, sample_rate=RATE).to_dict()]
    events = recognizer.stream(RATE).events(np.split(samples, range(CHUNK, len(samples), CHUNK)))
    return [event.result.to_dict() for event in events if event.kind in _ENDINGS]


def _meanings(heard: Heard) -> list[tuple[Any, ...]]:
    return [(result["text"], result["accepted"], result["intent"], result["slots"]) for result in heard]


if __name__ == "__main__":
    main()
