"""HTK's configuration files, as far as they bear on the front end."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.text import read_text
from atros.features.frontend import FrontEnd
from atros.features.settings import HtkStyle
from atros.formats.htk.features import Kind
from atros.formats.htk.text import TICKS_PER_SECOND, number, unquoted

Config = dict[str, Any]

SETTING = re.compile(r"^[ \t]*(?:\w+[ \t]*:[ \t]*)?(\w+)[ \t]*=[ \t]*([^#\n]*[^#\s])", re.MULTILINE)
_INCLUDE = re.compile(r'\s*#\s*include\s*"(.+)"')

# By HTK's name: our field, and HTK's default, which also gives the type.
_FRONT: dict[str, tuple[str, Any]] = {
    "PREEMCOEF": ("pre_emphasis", 0.97),
    "ZMEANSOURCE": ("remove_dc", False),
    "NUMCHANS": ("bands", 20),
    "CEPLIFTER": ("lifter", 22),
    "DELTAWINDOW": ("context", 2),
}
_STYLE: dict[str, tuple[str, Any]] = {
    "USEHAMMING": ("hamming", True),
    "USEPOWER": ("use_power", False),
    "WARPFREQ": ("warp", 1.0),
    "WARPLCUTOFF": ("warp_low_hz", 0.0),
    "WARPUCUTOFF": ("warp_high_hz", 0.0),
    "LPCORDER": ("lpc_order", 12),
    "COMPRESSFACT": ("compression", 0.33),
    "CEPSCALE": ("cepstral_scale", 1.0),
    "RAWENERGY": ("raw_energy", True),
    "ENORMALISE": ("normalise_energy", True),
    "ESCALE": ("energy_scale", 0.1),
    "SILFLOOR": ("silence_floor_db", 50.0),
    "ACCWINDOW": ("acceleration_context", 2),
    "THIRDWINDOW": ("third_context", 2),
}
_SWITCHES = ("DOUBLEFFT", "SIMPLEDIFFS", "FORCECXTEXP", "ALLOWXWRDEXP", "SAVECOMPRESSED", "SAVEWITHCRC")
_NUMBERS = {"SOURCERATE": 0.0, "TARGETRATE": 0.0, "WINDOWSIZE": 256000.0, "LOFREQ": -1.0, "HIFREQ": -1.0, "NUMCEPS": 12}
_DEFAULTS: Config = {name: default for name, (_, default) in (_FRONT | _STYLE).items()}
_DEFAULTS |= _NUMBERS | dict.fromkeys(_SWITCHES, False)
_MAY_DIFFER = {"TARGETKIND", "SAVECOMPRESSED", "SAVEWITHCRC", "FORCECXTEXP", "ALLOWXWRDEXP"}
_UNSUPPORTED = {"V1COMPAT", "MATTRANFN", "CMEANDIR", "VARSCALEDIR", "VARSCALEFN"}
_TRUTHS = {"T": True, "TRUE": True, "F": False, "FALSE": False}


def read_config(path: StrPath, _includers: tuple[Path, ...] = ()) -> Config:
    """The file's settings that matter here. Those of HTK's other modules are ignored."""
    config: Config = {}
    for line, content in enumerate(read_text(path, "latin-1").split("\n"), 1):
        with blame(path, line):
            if include := _INCLUDE.match(content):
                other = (Path(path).parent / include[1]).resolve()
                require(other not in _includers, f"{include[1]} includes itself; remove this line")
                config |= read_config(other, (*_includers, other))
            elif content.partition("#")[0].strip():
                setting = SETTING.match(content)
                if not setting:
                    raise AtrosError("expected NAME = VALUE; correct this line, or begin it with #")
                name = setting[1].upper()
                text = unquoted(setting[2])
                is_off = _TRUTHS.get(text.upper()) is False
                require(name not in _UNSUPPORTED or is_off, f"{name} is not supported; use a model made without it")
                if name in _DEFAULTS or name == "TARGETKIND":
                    config[name] = _value(name, text)
    return config


def merged_configs(paths: Iterable[Path]) -> Config:
    """A recipe has one file for coding and others for training and decoding, which repeat parts of it."""
    merged: Config = {}
    origins: dict[str, Path] = {}
    for path in paths:
        for name, value in read_config(path).items():
            if merged.setdefault(name, value) != value and name not in _MAY_DIFFER:
                cure = "put the right configuration alone in the model's folder"
                raise AtrosError(f"{name} is {value} here and {merged[name]} in {origins[name].name}; {cure}", path)
            origins.setdefault(name, path)
    return merged


def sample_rate_of(config: Config) -> int | None:
    period = config.get("SOURCERATE", 0)
    return round(TICKS_PER_SECOND / period) if period > 0 else None


def front_end_of(config: Config, sample_rate: int) -> FrontEnd:
    given = _DEFAULTS | config
    require("TARGETKIND" in config, "the configuration has no TARGETKIND; add one, such as TARGETKIND = MFCC_0_D_A")
    require(given["TARGETRATE"] > 0, "the configuration has no TARGETRATE; add TARGETRATE = 100000 for 10 ms frames")
    kind = given["TARGETKIND"]
    base, qualifiers = kind
    derivatives = len(qualifiers & {*"DAT"})
    can_suppress_energy = derivatives and len(qualifiers & {*"E0"}) == 1
    is_supported = base in ("MFCC", "FBANK", "PLP") and "V" not in qualifiers
    require(is_supported, f"{kind} is not supported; use MFCC, FBANK or PLP")
    require(
        {*"DAT"[:derivatives]} <= qualifiers and ("N" not in qualifiers or can_suppress_energy),
        f"{kind} is not possible: _T needs _A, _A needs _D, and _N needs _D and one of _E and _0",
    )
    require(base != "FBANK" or "0" not in qualifiers, "a filter bank has no c0; remove _0")
    hop = _samples(given["TARGETRATE"], sample_rate)
    window = _samples(given["WINDOWSIZE"], sample_rate)
    style = {field: given[name] for name, (field, _) in _STYLE.items()}
    if base != "PLP":
        style["lpc_order"] = 0
    style["normalise_energy"] &= "E" in qualifiers
    return FrontEnd(
        sample_rate=sample_rate,
        frame_rate=sample_rate / hop,
        window_seconds=window / sample_rate,
        min_fft_size=2 * window if given["DOUBLEFFT"] else 0,
        low_hz=max(given["LOFREQ"], 0),
        high_hz=given["HIFREQ"] if given["HIFREQ"] >= 0 else sample_rate / 2,
        basis="bands" if base == "FBANK" else "htk",
        cepstra=given["NUMCEPS"] + 1,
        log_energy="E" in qualifiers,
        mean="batch" if "Z" in qualifiers else "none",
        layout="differences" if given["SIMPLEDIFFS"] else "regression",
        derivatives=derivatives,
        htk=HtkStyle(keep_c0="0" in qualifiers, suppress_energy="N" in qualifiers, **style),
        **{field: given[name] for name, (field, _) in _FRONT.items()},
    )


def config_of(front: FrontEnd) -> Config:
    """The inverse of `front_end_of`. Features that HCopy cannot make are of the kind USER."""
    period = TICKS_PER_SECOND / front.sample_rate
    style = front.htk
    if not style or front.transform is not None or front.layout == "splice" or front.mean == "live":
        return {"TARGETKIND": Kind("USER")}
    base = "FBANK" if front.basis == "bands" else "PLP" if style.lpc_order else "MFCC"
    flags = {"0": style.keep_c0 and base != "FBANK", "E": front.log_energy, "N": style.suppress_energy}
    qualifiers = {letter for letter, is_set in (flags | {"Z": front.mean != "none"}).items() if is_set}
    config = {
        "TARGETKIND": Kind(base, frozenset({*qualifiers, *"DAT"[: front.derivatives]})),
        "SOURCERATE": period,
        "TARGETRATE": front.hop * period,
        "WINDOWSIZE": front.window_size * period,
        "DOUBLEFFT": front.fft_size >= 2 * front.window_size,
        "LOFREQ": front.low_hz,
        "HIFREQ": front.high_hz,
        "NUMCEPS": front.cepstra - 1,
        "SIMPLEDIFFS": front.layout == "differences",
        **{name: getattr(front, field) for name, (field, _) in _FRONT.items()},
        **{name: getattr(style, field) for name, (field, _) in _STYLE.items()},
    }
    return {name: value for name, value in config.items() if name != "LPCORDER" or value}


def config_lines(config: Config) -> list[str]:
    switches = {name: "T" if value else "F" for name, value in config.items() if isinstance(value, bool)}
    return [f"{name} = {value}" for name, value in (config | switches).items()]


def _samples(ticks: float, sample_rate: int) -> int:
    return max(int(ticks * sample_rate / TICKS_PER_SECOND + 1e-6), 1)


def _value(name: str, text: str) -> Any:
    if name == "TARGETKIND":
        return Kind.parse(text)
    if isinstance(_DEFAULTS[name], bool):
        require(text.upper() in _TRUTHS, f"{name} is {text}; set it to T or F")
        return _TRUTHS[text.upper()]
    value = number(text)
    require(isinstance(_DEFAULTS[name], float) or value.is_integer(), f"{name} is {text}; use a whole number")
    return type(_DEFAULTS[name])(value)
