"""The containers that libsndfile lacks, unpacked by ffmpeg where it is installed."""

import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from atros.audio.headers import CUT_OFF
from atros.base.errors import AtrosError, require

_DECODERS = (
    "aac,alac,opus,libopus,vorbis,flac,mp3float,ac3,eac3,amrnb,amrwb,pcm_s16le,pcm_s16be,pcm_s24le,pcm_f32le,"
    "mp2,mp2float,pcm_dvd,speex,libspeex,wavpack,wmav1,wmav2,wmapro,wmalossless,wmavoice"
)
_ENDED_EARLY = (b"ended prematurely", b"partial file")  # for which its status may still be 0


@contextmanager
def unpacking(source: Path | bytes, demuxer: str) -> Iterator[IO[bytes]]:
    """A pipe with the first sound track as an AU file, made no faster than it is read.

    The format is forced, so the content cannot pose as a playlist and lead to other files or to the network.
    """
    if not (program := shutil.which("ffmpeg")):
        raise AtrosError("files of this kind need ffmpeg, which is not installed; install it, or save this as WAV")
    with TemporaryDirectory() as folder, (log := Path(folder, "log")).open("wb") as errors:
        if isinstance(source, bytes):  # not piped in, since MP4 often keeps its index at the end
            Path(folder, "audio").write_bytes(source)
            source = Path(folder, "audio")
        command = [program, "-nostdin", "-v", "error", "-xerror", "-threads", "1", "-protocol_whitelist", "file"]
        command += ["-codec_whitelist", _DECODERS, "-f", demuxer, "-i", f"file:{source.absolute()}"]
        command += ["-map", "0:a:0", "-codec", "pcm_f32be", "-map_metadata", "-1", "-f", "au", "pipe:1"]
        with subprocess.Popen(command, 0, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors) as process:
            assert process.stdout
            try:
                yield process.stdout
                if not process.stdout.read(1):  # else only a part was wanted
                    require(not process.wait() and not any(map(log.read_bytes().__contains__, _ENDED_EARLY)), CUT_OFF)
            finally:
                process.kill()
