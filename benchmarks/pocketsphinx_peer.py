"""Decodes a manifest with PocketSphinx, and prints JSON as `atros decode` does: pocketsphinx_peer.py CONFIG MANIFEST.

It imports nothing of ours, so that its time and memory are its own.
"""

import json
import sys
from pathlib import Path
from typing import Any

import soundfile
from pocketsphinx import Decoder


def decode(config: dict[str, Any], manifest: Path) -> None:
    decoder = Decoder(loglevel="FATAL", **config)
    for utterance in map(json.loads, manifest.read_text().splitlines()):
        samples, rate = soundfile.read(manifest.parent / utterance["audio"], dtype="int16")
        if rate != decoder.config["samprate"] or samples.ndim != 1:
            sys.exit(f"{utterance['audio']}: PocketSphinx needs mono audio at its model's rate")
        decoder.start_utt()
        decoder.process_raw(samples.tobytes(), full_utt=True)  # so its CMN covers the whole utterance, as ours does
        decoder.end_utt()
        found = decoder.hyp()
        text = found.hypstr if found else ""
        print(json.dumps({"text": text, "accepted": bool(text), "duration": len(samples) / rate}))


if __name__ == "__main__":
    decode(json.loads(sys.argv[1]), Path(sys.argv[2]))
