"""Decodes a manifest with faster-whisper, and prints JSON as `atros decode` does: whisper_peer.py FOLDER MANIFEST.

It imports nothing of ours, so that its time and memory are its own. It has 8-bit weights and its quickest search.
"""

import json
import re
import sys
from pathlib import Path

import soundfile
from faster_whisper import WhisperModel


def decode(folder: str, manifest: Path) -> None:
    model = WhisperModel(folder, device="cpu", compute_type="int8", cpu_threads=1)
    for utterance in map(json.loads, manifest.read_text().splitlines()):
        samples, rate = soundfile.read(manifest.parent / utterance["audio"], dtype="float32")
        segments, _ = model.transcribe(samples, language="en", beam_size=1, temperature=0, without_timestamps=True)
        text = " ".join(re.findall(r"[\w']+", " ".join(segment.text for segment in segments).lower()))
        print(json.dumps({"text": text, "accepted": bool(text), "duration": len(samples) / rate}))


if __name__ == "__main__":
    decode(sys.argv[1], Path(sys.argv[2]))
