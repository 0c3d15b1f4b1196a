"""Sphinx's model definition, text or binary: the phones, and the senones and matrix of each triphone."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from atros.acoustic.hmms import MAX_PHONES, MAX_STATES, Position
from atros.base.errors import AtrosError, blame, require
from atros.base.native import Ints, within
from atros.base.text import read_bytes, read_text
from atros.formats.sphinx.binary import DAMAGED, Cursor

_BYTE_ORDERS = {b"BMDF": "<", b"FDMB": ">"}
_POSITIONS = {"i": Position.INTERNAL, "b": Position.BEGIN, "e": Position.END, "s": Position.SINGLE}
_TREE_NODE_BYTES = 8


@dataclass(frozen=True, eq=False)
class Definition:
    """Its rows are the base phones, in order, and then the triphones."""

    phones: tuple[str, ...]
    is_filler: np.ndarray  # by phone
    triphones: Ints  # [triphone, (position, phone, left, right)]
    senones: Ints  # [row, state]
    matrix_of: Ints  # by row
    senone_count: int
    matrix_count: int

    def __post_init__(self) -> None:
        require(
            len(set(self.phones)) == len(self.phones) <= MAX_PHONES
            and self.senones.size > 0
            and within(self.triphones[:, 0], 0, len(Position))
            and within(self.triphones[:, 1:], 0, len(self.phones))
            and within(self.senones, 0, self.senone_count)
            and within(self.matrix_of, 0, self.matrix_count),
            DAMAGED,
        )
        require("SIL" in self.phones, "the model has no phone SIL; give its silence phone that name")


def read_mdef(path: Path) -> Definition:
    data = read_bytes(path)
    with blame(path):
        if data[:4] in _BYTE_ORDERS:
            return _parse_binary(Cursor(data, 4, _BYTE_ORDERS[data[:4]]))
        return _parse_text(read_text(path))


def _parse_binary(cursor: Cursor) -> Definition:
    require(cursor.sizes(1) == [1], "this binary mdef has an unknown version; convert it to text")
    cursor.counted_text()
    phone_count, rows, states, _, senone_count, matrix_count, sequence_count, _, nodes, _ = cursor.sizes(10)
    require(1 <= states <= MAX_STATES, f"all HMMs must have the same 1 to {MAX_STATES} states; use another model")
    require(phone_count <= min(rows, MAX_PHONES), DAMAGED)
    names_start = cursor.offset
    phones = tuple(cursor.terminated_text() for _ in range(phone_count))
    cursor.offset += (names_start - cursor.offset) % 4 + nodes * _TREE_NODE_BYTES  # the tree only indexes the rows
    records = cursor.array("i4", rows, 3)
    sequence_of, matrix_of, attributes = records[:, 0], records[:, 1], records.view(np.uint8)[:, 8:]
    require(cursor.sizes(1) == [sequence_count * states] and within(sequence_of, 0, sequence_count), DAMAGED)
    return Definition(
        phones=phones,
        is_filler=attributes[:phone_count, 0] != 0,
        triphones=attributes[phone_count:].astype(np.int32),
        senones=cursor.array("u2", sequence_count, states)[sequence_of].astype(np.int32),
        matrix_of=matrix_of.astype(np.int32),
        senone_count=senone_count,
        matrix_count=matrix_count,
    )


def _parse_text(text: str) -> Definition:
    sizes: dict[str, int] = {}
    ids: dict[str, int] = {}
    is_filler: list[bool] = []
    triphones: list[tuple[int, int, int, int]] = []
    rows: list[list[int]] = []
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.split()
        if not fields or fields[0].startswith("#") or fields == ["0.3"]:
            continue
        try:
            if len(fields) == 2:
                sizes[fields[1]] = int(fields[0])
                continue
            phone, left, right, position, attribute, *row, end = fields
            rows.append([int(index) for index in row])
            if end != "N" or not 1 < len(row) == len(rows[0]) or max(map(abs, rows[-1])) >= 2**31:
                raise ValueError(line)
            if position == "-" and not triphones and phone not in ids:
                ids[phone] = len(ids)
                is_filler.append(attribute == "filler")
            else:
                triphones.append((_POSITIONS[position], ids[phone], ids[left], ids[right]))
        except (ValueError, KeyError) as error:
            raise AtrosError("this is not a line of a Sphinx mdef; copy the model again", line=number) from error
    require(rows and (sizes.get("n_base"), sizes.get("n_tri")) == (len(ids), len(triphones)), DAMAGED)
    table = np.array(rows, np.int32)
    return Definition(
        phones=tuple(ids),
        is_filler=np.array(is_filler),
        triphones=np.array(triphones, np.int32).reshape(-1, 4),
        senones=table[:, 1:],
        matrix_of=table[:, 0],
        senone_count=sizes.get("n_tied_state", 0),
        matrix_count=sizes.get("n_tied_tmat", 0),
    )
