"""Works out which audio a command in Kaldi's wav.scp would give. No command is ever run."""

import math
import re
from typing import NamedTuple

from atros.base.errors import AtrosError, require

_FILE = r"""(?P<file>"[^"$`]+"|'[^']+'|-|[^-\s"'$`|;&<>][^\s"'$`|;&<>]*)"""
_SOX_INPUT = r"(?: -[DGRq]| -V\d?| --(?:no-dither|ignore-length|norm)| -(?:v|-vol|-volume) [\d.]+| -t ?(?!raw)\w+)*"
_SOX_OUTPUT = r"(?: -[tre] ?[\w.-]+| --(?:type|rate|encoding)[ =][\w.-]+| -b ?(?:16|24|32)| -c ?1| -[DGLRs])*"
_FFMPEG_FLAGS = r" -(?:nostdin|hide_banner|y|vn)| -(?:v|loglevel) \w+"
_FFMPEG_OUTPUT = rf"(?:{_FFMPEG_FLAGS}| -(?:ar|ab|acodec|c:a|f) \w+| -ac 1)*"
_DECODERS = [
    re.compile(rf"(?:[\w./-]*/)?{command}")
    for command in (
        rf"flac(?: -[cds]+| --(?:stdout|decode|silent|totally-silent))+ {_FILE}",
        rf"sph2pipe(?: -f (?:wav|rif)| -p| -c (?P<channel>[12]))* {_FILE}",
        rf"sox{_SOX_INPUT} {_FILE}{_SOX_OUTPUT} -(?P<effects>(?: [\w.,:=+-]+)*)",
        rf"ffmpeg(?:{_FFMPEG_FLAGS})* -i {_FILE}{_FFMPEG_OUTPUT} (?:-|pipe:1?)",
        rf"cat {_FILE}",
    )
]
_EFFECT = re.compile(r" (?=[a-z]{3})")  # no argument of those that are honoured begins like a name
_SECONDS = r"(\d+\.?\d*|\.\d+)"
_TRIM = re.compile(rf"trim {_SECONDS}(?: (=)?{_SECONDS})?")
_ONE_CHANNEL = re.compile(r"remix ([1-9])")
_MIX = re.compile(r"channels 1|remix (-|1,2|1-2)")
# The front end sets the rate and the level for itself.
_RATE_OR_LEVEL = re.compile(r"rate( -\w+)*( [\d.]+k?)?|dither( -\w)*|(norm|gain)( -[nl])*( [-+]?[\d.]+)?|vol [\d.]+")
_NEVER_RUN = "atros never runs a command in 'wav.scp', so save its output as a file"


class Source(NamedTuple):
    file: str
    channel: int | None = None  # from 1; None if all are mixed
    span: tuple[float, float] | None = None

    def cut(self, start: float, end: float) -> "Source":
        """The times count from the start of what is left after earlier cuts."""
        offset, limit = self.span or (0.0, math.inf)
        span = offset + start, min(offset + end, limit)
        require(span[0] < span[1], "none of its audio is left after sox's 'trim'; correct the times")
        return self._replace(span=span)


def source_of(entry: str) -> Source:
    """`entry` is a path, or a pipeline that ends with a bar."""
    if not entry.endswith("|"):
        require(not re.search(r"\.ark:\d+$", entry), "its audio is inside an archive; save it as a file")
        return Source(entry.strip('"').replace("\\", "/"))
    first, *filters = map(_decoder, entry.removesuffix("|").split("|"))
    is_chain = first["file"] != "-" and all(stage["file"] == "-" and not stage.get("channel") for stage in filters)
    require(is_chain, f"its commands do not pass one file along; {_NEVER_RUN}")
    channel = first.get("channel")
    source = Source(first["file"].strip("\"'"), int(channel) if channel else None)
    for stage in first, *filters:
        for effect in filter(None, _EFFECT.split(stage.get("effects", ""))):
            source = _with_effect(source, effect.strip())
    return source


def _decoder(command: str) -> dict[str, str]:
    command = " ".join(command.split())
    for decoder in _DECODERS:
        if found := decoder.fullmatch(command):
            return found.groupdict("")
    raise AtrosError(f"its audio comes from '{command[:60]}'; {_NEVER_RUN}")


def _with_effect(source: Source, effect: str) -> Source:
    if picked := _ONE_CHANNEL.fullmatch(effect):
        return source._replace(channel=source.channel or int(picked[1]))
    if trim := _TRIM.fullmatch(effect):
        start, is_position, length = float(trim[1]), trim[2], float(trim[3] or "inf")
        return source.cut(start, length if is_position else start + length)
    is_harmless = _MIX.fullmatch(effect) or _RATE_OR_LEVEL.fullmatch(effect)
    require(is_harmless, f"sox's effect '{effect}' would change the speech; {_NEVER_RUN}")
    return source
