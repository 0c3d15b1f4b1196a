"""Whisper's weights in the form that CTranslate2 runs. Safetensors are converted once, into the user's cache."""

import hashlib
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from atros.base.cache import cache_folder
from atros.base.errors import AtrosError, require
from atros.hub.repository import Repository, require_packages

_WEIGHTS = "model.bin"  # CTranslate2's own format, which is no pickle
_TOKENIZER, _FEATURES = "tokenizer.json", "preprocessor_config.json"


def runnable_folder(repository: Repository) -> Path:
    if "suppress_ids" in repository.json("config.json"):
        # Without this file, faster-whisper would download another model's.
        require((repository.folder / _TOKENIZER).is_file(), f"this model has no {_TOKENIZER}; copy in the original's")
        repository.fetch([_WEIGHTS])
        return repository.folder
    repository.fetch()
    folder = cache_folder() / "whisper" / _stamp(repository.folder)
    if not (folder / _WEIGHTS).is_file():
        try:
            _convert_into(folder, repository)
        except OSError as error:
            if not (folder / _WEIGHTS).is_file():  # otherwise another process was faster
                cause = f"the converted model cannot be written to {folder.parent} ({error.strerror})"
                raise AtrosError(f"{cause}; make room, or set ATROS_CACHE to another folder") from error
    return folder


def _stamp(source: Path) -> str:
    files = sorted(file for pattern in ("*.json", "*.safetensors") for file in source.glob(pattern))
    stamps = [(str(file.resolve()), file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    return hashlib.sha256(repr(stamps).encode()).hexdigest()[:40]


def _convert_into(folder: Path, repository: Repository) -> None:
    """The folder appears whole or not at all."""
    require_packages("torch", "transformers")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder.parent) as scratch:
        if sys.stderr and sys.stderr.isatty():
            print("Converting the model, which is done only once.", file=sys.stderr)
        draft = Path(scratch) / "model"
        _convert(repository.folder, draft)
        draft.rename(folder)


def _convert(source: Path, target: Path) -> None:
    from ctranslate2.converters import TransformersConverter
    from transformers import AutoTokenizer

    from atros.hub.ctc import reading

    class SafeConverter(TransformersConverter):  # type: ignore[misc]
        def load_model(self, model_class: Any, path: str, **options: Any) -> Any:
            return model_class.from_pretrained(path, use_safetensors=True, local_files_only=True, **options)

    with reading():
        features = [_FEATURES] if (source / _FEATURES).is_file() else []
        SafeConverter(str(source), copy_files=features).convert(str(target), quantization="int8")
        tokenizer = AutoTokenizer.from_pretrained(source, local_files_only=True, trust_remote_code=False)
        tokenizer.backend_tokenizer.save(str(target / _TOKENIZER))
