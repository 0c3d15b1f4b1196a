"""Picks the noises whose licences allow training, and divides the rooms."""

import re
from pathlib import Path

_BLANKET_SHARE_ALIKE = {"pink-noise", "white-noise"}
_VOICED = {"speech", "radio", "deal_damage", "humming", "mon_death"}  # folders of CC-Sounds
_FREE = re.compile(r"(CC0|CC-?BY)[-\d.]*")


def esc10(folder: Path) -> list[Path]:
    """Its README gives a licence for each clip."""
    free = set(re.findall(r"\[(\S+\.ogg)\].*\[(?:CC0|CC-BY)\]", (folder / "README.txt").read_text("utf-8", "replace")))
    return [path for path in sorted(folder.rglob("*.ogg")) if path.name in free]


def cc_sounds(folder: Path) -> list[Path]:
    """Those that the table of credits beside them lists as CC0 or CC BY."""
    found = set()
    for table in folder.rglob("credits.md"):
        if _VOICED.intersection(table.relative_to(folder).parts):
            continue
        for line in table.read_text("utf-8", "replace").splitlines():
            cells = re.sub(r"[* ]", "", line).split("|")
            if len(cells) > 3 and cells[1].endswith(".ogg") and _FREE.fullmatch(cells[3]):
                found.add(table.parent / cells[1])
    return sorted(filter(Path.is_file, found))


def blanket(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.rglob("*.ogg")) if path.stem not in _BLANKET_SHARE_ALIKE]


def sonic_pi(folder: Path) -> list[Path]:
    """All are CC0."""
    return sorted(folder.rglob("*.flac"))


def mit_rooms(folder: Path) -> tuple[list[Path], list[Path]]:
    """Those to train on, and every fifth to test with. Only the survey's own names count, whatever else is there."""
    rooms = sorted(folder.rglob("h[0-9][0-9][0-9]_*.wav"))
    held_out = [path for path in rooms if int(path.name[1:4]) % 5 == 0]
    return [path for path in rooms if path not in held_out], held_out
