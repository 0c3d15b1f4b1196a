"""The files of a pretrained model. This is the only module that downloads, and it fetches neither code nor pickles."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from atros.base.errors import AtrosError, blame, require
from atros.base.text import read_text

SAFETENSORS = ("model.safetensors", "model-*.safetensors")

_DESCRIPTIONS = ["*.json", "vocabulary.txt", "merges.txt", "README.md"]


def require_packages(*names: str) -> None:
    require(all(map(find_spec, names)), "this model needs more packages; run: pip install 'atros[hub]'")


@dataclass(frozen=True)
class Repository:
    folder: Path  # it holds the small files, and `fetch` adds the weights
    name: str | None = None  # on the hub; None for the user's own folder

    @classmethod
    def on_the_hub(cls, name: str) -> "Repository":
        """The network is used only if the cache lacks the model."""
        require_packages("huggingface_hub")
        from huggingface_hub import snapshot_download, try_to_load_from_cache

        with _downloading():
            config = try_to_load_from_cache(name, "config.json")
            if isinstance(config, str) and any(_has(Path(config).parent, way) for way in (SAFETENSORS, ["model.bin"])):
                return cls(Path(config).parent, name)
            return cls(Path(snapshot_download(name, allow_patterns=_DESCRIPTIONS, ignore_patterns="*/*")), name)

    def fetch(self, patterns: Sequence[str] = SAFETENSORS) -> None:
        """Make sure that the folder has weights that match one of the patterns."""
        if self.name and not _has(self.folder, patterns):
            from huggingface_hub import snapshot_download

            with _downloading():
                snapshot_download(self.name, revision=self.folder.name, allow_patterns=list(patterns))
        cure = "pickled weights can run code and are never read, so choose a model that has this file"
        require(_has(self.folder, patterns), f"this model has no {patterns[0]}; {cure}")

    def json(self, file_name: str) -> dict[str, Any]:
        path = self.folder / file_name
        require(path.is_file(), f"this model has no {file_name}; choose a model for speech recognition")
        with blame(path):
            try:
                content = json.loads(read_text(path))
            except (ValueError, RecursionError):
                content = None
            if not isinstance(content, dict):
                raise AtrosError("this is not a JSON object; copy or download the model again")
        return content


def _has(folder: Path, patterns: Sequence[str]) -> bool:
    """A shard is named as in model-00001-of-00003.safetensors, and counts only if all the others are there."""
    for pattern in patterns:
        found = list(folder.glob(pattern))
        if found and ("-of-" not in found[0].stem or found[0].stem.endswith(f"-of-{len(found):05}")):
            return True
    return False


@contextmanager
def _downloading() -> Iterator[None]:
    from huggingface_hub.errors import HfHubHTTPError, HFValidationError

    try:
        yield
    except HFValidationError:
        raise AtrosError("this is not the name of a model; write hub:OWNER/NAME") from None
    except HfHubHTTPError as error:
        status = error.response.status_code
        raise AtrosError(f"the hub refused this model ({status}); check its name, and log in if it is gated") from error
    except Exception as error:  # the hub's client passes on the errors of whichever HTTP library it uses
        cause = f"this model is not in the cache, and its download failed ({type(error).__name__})"
        raise AtrosError(f"{cause}; check the name, the network and the free space") from error
