"""Opens a pretrained model as the kind that its configuration names."""

from importlib import import_module
from pathlib import Path
from typing import cast

from atros.base.errors import blame
from atros.hub.models import HubModel
from atros.hub.repository import Repository


def from_the_hub(source: str, name: str) -> HubModel:
    """`name` may end in the language of an adapter, as in facebook/mms-1b-all:spa."""
    name, _, adapter = name.partition(":")
    with blame(source):
        return _load(Repository.on_the_hub(name), source, adapter)


def from_a_folder(folder: Path, adapter: str = "") -> HubModel:
    return _load(Repository(folder), str(folder), adapter)


def _load(repository: Repository, name: str, adapter: str) -> HubModel:
    config = repository.json("config.json")
    # CTranslate2's conversions of Whisper name no type.
    if config.get("model_type") == "whisper" or "suppress_ids" in config:
        return cast(HubModel, import_module("atros.hub.whisper").load(repository, name))

    from atros.hub import ctc

    return ctc.load(repository, name, adapter)
