"""The front end of a Sphinx model: its files `feat.params` and `feature_transform`."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.text import read_text
from atros.features.frontend import FrontEnd
from atros.formats.sphinx.binary import read_array

_SWITCH = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_DITHER = {word: 3 / 16 if on else 0.0 for word, on in _SWITCH.items()}  # Sphinx adds 1 to one sample in four
_CMN = {"batch": "batch", "current": "batch", "live": "live", "prior": "live", "none": "none"}
_DERIVATIVES = {"1s_c": 0, "1s_c_d": 1, "1s_c_d_dd": 2, "s2_4x": 2}


def _numbers(text: str) -> tuple[float, ...]:
    return tuple(map(float, text.strip(",").split(",")))


# Sphinx's name: our field, a parser or a table of choices, and Sphinx's default.
_SETTINGS: dict[str, tuple[str, Any, str]] = {
    "samprate": ("sample_rate", lambda text: int(float(text)), "16000"),
    "frate": ("frame_rate", float, "100"),
    "wlen": ("window_seconds", float, "0.025625"),
    "alpha": ("pre_emphasis", float, "0.97"),
    "remove_dc": ("remove_dc", _SWITCH, "no"),
    "nfft": ("min_fft_size", int, "0"),
    "nfilt": ("bands", int, "40"),
    "lowerf": ("low_hz", float, "133.33334"),
    "upperf": ("high_hz", float, "6855.4976"),
    "round_filters": ("round_filters", _SWITCH, "yes"),
    "unit_area": ("unit_area", _SWITCH, "yes"),
    "remove_noise": ("remove_noise", _SWITCH, "no"),
    "dither": ("dither", _DITHER, "no"),
    "transform": ("basis", {name: name for name in ("legacy", "dct", "htk")}, "legacy"),
    "ncep": ("cepstra", int, "13"),
    "lifter": ("lifter", int, "0"),
    "cmn": ("mean", _CMN, "live"),
    "cmninit": ("prior_mean", _numbers, "40,3,-1"),
    "feat": ("derivatives", _DERIVATIVES, "1s_c_d_dd"),
}
# Settings that would change the features in ways that we do not follow, unless they are off.
_UNSUPPORTED = {"agc", "varnorm", "doublebw", "logspec", "smoothspec", "warp_params"}

_EN_US_FAMILY = {"bands": 25, "low_hz": 130, "high_hz": 6800, "basis": "dct", "lifter": 22, "cepstra": 13}
_EN_US_MEAN = (41.00, -5.29, -0.12, 5.09, 2.48, -4.07, -1.37, -1.78, -5.08, -2.05, -6.45, -1.42, 1.17)


def read_feature_params(folder: StrPath) -> tuple[FrontEnd, tuple[int, ...]]:
    """A model's front end, and the widths of its streams, which lie side by side in each feature vector."""
    path = Path(folder, "feat.params")
    transform_path = Path(folder, "feature_transform")
    with blame(path):
        params = _read_params(path)
        front = FrontEnd(**_fields(params))
        if front.layout == "s2_4x":
            require(
                "svspec" not in params and not transform_path.exists(),
                "-feat s2_4x has its own four streams and takes no -svspec or feature_transform; remove them",
            )
            return front, (front.cepstra - 1, 2 * (front.cepstra - 1), 3, front.cepstra - 1)
        if transform_path.exists():
            rows = params.get("ldadim", "0")
            require(rows.isdecimal(), f"-ldadim is {rows}; it must be a whole number")
            with blame(transform_path):
                front = replace(front, transform=read_array(transform_path, signed=True)[0, : int(rows) or None])
        if "svspec" not in params:
            return front, (front.dimension,)
        streams = [_dimensions(stream, front.dimension) for stream in params["svspec"].split("/")]
        order = [dimension for stream in streams for dimension in stream]
        if order != list(range(front.dimension)):
            matrix = np.eye(front.dimension, dtype=np.float32) if front.transform is None else front.transform
            front = replace(front, transform=matrix[order])
        return front, tuple(map(len, streams))


def _read_params(path: Path) -> dict[str, str]:
    """Pairs of `-name value`. Those of the front end are checked here, where their line is known."""
    params = {}
    for number, line in enumerate(read_text(path).lower().splitlines(), 1):
        words = line.partition("#")[0].split()
        with blame(path, number):
            require(len(words) % 2 == 0, "this is not a setting; write it as -name value")
            for flag, value in zip(words[::2], words[1::2], strict=True):
                name = flag.lstrip("-")
                value = value.strip("\"'")
                params[name] = value
                require(
                    name not in _UNSUPPORTED or value in ("no", "false", "0", "none"),
                    f"-{name} {value} is not supported; use a model trained without it",
                )
                if name in _SETTINGS:
                    _parse(name, value)
    return params


def _parse(name: str, text: str) -> Any:
    parser = _SETTINGS[name][1]
    if isinstance(parser, dict):
        require(text in parser, f"-{name} {text} is not supported; use one of {', '.join(parser)}")
        return parser[text]
    try:
        return parser(text)
    except (ValueError, OverflowError) as error:
        raise AtrosError(f"-{name} cannot be {text}; write it like {_SETTINGS[name][2]}") from error


def _fields(params: dict[str, str]) -> dict[str, Any]:
    fields = {field: _parse(name, params.get(name, default)) for name, (field, _, default) in _SETTINGS.items()}
    if params.get("feat") == "s2_4x":
        fields["layout"] = "s2_4x"
    if "cmninit" not in params:
        if _EN_US_FAMILY.items() <= fields.items():
            fields["prior_mean"] = _EN_US_MEAN
        elif fields["basis"] == "legacy":  # c0 is near 8 on this scale, so Sphinx's prior of 40 would do harm
            fields["prior_mean"] = ()
    fields["prior_mean"] = fields["prior_mean"][: fields["cepstra"]]
    return fields


def _dimensions(stream: str, dimension: int) -> list[int]:
    """What one stream of -svspec, such as `24,0-11`, is made of."""
    chosen: list[int] = []
    for part in stream.split(","):
        ends = [int(end) for end in part.split("-")] if re.fullmatch(r"\d{1,6}(-\d{1,6})?", part) else []
        require(
            ends and ends[0] <= ends[-1] < dimension,
            f"-svspec names '{part}'; it takes numbers and rising ranges from 0 to {dimension - 1}",
        )
        chosen += range(ends[0], ends[-1] + 1)
    return chosen
