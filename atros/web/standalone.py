"""Makes the page as one file. A browser loads no module from the disk, so each part goes in as a data URL."""

import html
import re
from base64 import b64encode
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from string import Template

from atros.base.errors import AtrosError
from atros.result import WILDCARD
from atros.task import Task

_WEB = Path(__file__).parent
_FOLDERS = _WEB / "page", _WEB / "library", _WEB.parent / "serve/page"  # the first to have a name gives its file
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".wasm": "application/wasm"}
_REFERENCE = re.compile(r'(?:(?<=")\./|(?<=new URL\("))([\w-]+\.(?:js|css|svg|wasm))(?=")')
_SENTENCES_DRAWN, _SENTENCES_SHOWN = 30, 5


def standalone_page(name: str, task: Task, wake: Iterable[str], bundle: bytes) -> bytes:
    text = Template(_inlined("index.html").decode()).substitute(
        name=html.escape(name),
        wake=_items(wake),
        sentences=_items(_sentences(task)),
        bundle=_data_url("application/octet-stream", bundle),
    )
    return text.encode(errors="replace")  # the name of a file need not be valid Unicode


def _inlined(name: str) -> bytes:
    content = next(folder / name for folder in _FOLDERS if (folder / name).exists()).read_bytes()
    if name.startswith("libatros."):  # the compiler's files are handed all that they need
        return content
    return _REFERENCE.sub(lambda to: _data_url(_TYPES[Path(to[1]).suffix], _inlined(to[1])), content.decode()).encode()


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"


def _items(texts: Iterable[str]) -> str:
    return "".join(f"<li>{html.escape(text)}</li>" for text in texts)


def _sentences(task: Task) -> list[str]:
    """Those that can be read out as they stand come first."""
    with suppress(AtrosError):  # a task that cannot be sampled can still be heard
        texts = dict.fromkeys(result.text for result in task.sample(_SENTENCES_DRAWN, seed=0) if result.text)
        return sorted(texts, key=lambda text: WILDCARD in text.split())[:_SENTENCES_SHOWN]
    return []
