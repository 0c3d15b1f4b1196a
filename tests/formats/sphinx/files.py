"""Writes a tiny Sphinx model in each of the forms that the readers take."""

import struct

import numpy as np

PHONES = ("A", "B", "C", "+HUM+", "SIL")
# position, phone, left, right, senones
TRIPHONES = [
    ("i", "A", "B", "B", (10, 11)),
    ("e", "A", "B", "B", (10, 12)),
    ("b", "A", "SIL", "C", (13, 11)),
    ("e", "A", "C", "SIL", (13, 12)),
    ("s", "A", "SIL", "SIL", (10, 11)),
    ("i", "B", "+HUM+", "A", (14, 14)),
]
ROWS = [("-", phone, "-", "-", (2 * i, 2 * i + 1)) for i, phone in enumerate(PHONES)] + TRIPHONES
SENONES, DENSITIES, WIDTHS = 15, 4, (10, 3)
COSTS = np.random.default_rng(0).integers(0, 16, (len(WIDTHS), DENSITIES, SENONES), dtype=np.uint8)
WEIGHTS = np.exp(-3.0 * COSTS * 1024 * np.log(1.0001)).transpose(2, 0, 1)


def write_parameters(path, sizes, values, order="<"):
    body = struct.pack(f"{order}{len(sizes) + 1}I", *sizes, values.size) + values.astype(f"{order}f4").tobytes()
    checksum = 0
    for (word,) in struct.iter_unpack(f"{order}I", body):
        checksum = (checksum * 2**20 + checksum // 2**12 + word) % 2**32
    mark, end = struct.pack(f"{order}I", 0x11223344), struct.pack(f"{order}I", checksum)
    path.write_bytes(b"s3\nversion 1.0\nchksum0 yes\nendhdr\n" + mark + body + end)


def write_gaussians(path, values, order="<"):
    streams = [part.reshape(len(values), -1) for part in np.split(values, WIDTHS[:1], axis=2)]
    write_parameters(path, (len(values), len(WIDTHS), DENSITIES, *WIDTHS), np.hstack(streams), order)


def gaussians(codebooks):
    return np.random.default_rng(1).uniform(1, 2, (codebooks, DENSITIES, sum(WIDTHS))).astype(np.float32)


def text_mdef():
    head = f"0.3\n5 n_base\n{len(TRIPHONES)} n_tri\n{SENONES} n_tied_state\n1 n_tied_tmat\n# columns\n"
    lines = [
        f"{phone} {left} {right} {position} {'filler' if phone in PHONES[3:] else 'n/a'} 0 {first} {second} N\n"
        for position, phone, left, right, (first, second) in ROWS
    ]
    return (head + "".join(lines)).encode()


def binary_mdef(order):
    data = struct.pack(f"{order}3I", 0x46444D42, 1, 4) + b"doc\0"
    data += struct.pack(f"{order}10I", 5, len(ROWS), 2, 10, SENONES, 1, len(ROWS), 3, 1, 4)
    data += "\0".join(PHONES).encode() + b"\0"
    data += bytes(-len(data) % 4 + 8)
    for row, (position, *names, _) in enumerate(ROWS):
        is_base = position == "-"
        attributes = [row >= 3, 0, 0, 0] if is_base else ["ibes".index(position), *map(PHONES.index, names)]
        data += struct.pack(f"{order}2I4B", row, 0, *attributes)
    return data + struct.pack(f"{order}I", 2 * len(ROWS)) + np.array([r[-1] for r in ROWS], f"{order}u2").tobytes()


def sendump(order, clustered):
    if clustered:
        lines = ["cluster_count 15", "cluster_bits 4", f"mixture_count {DENSITIES}", f"model_count {SENONES}"]
        padded = np.pad(COSTS, [(0, 0), (0, 0), (0, 1)])
        body = bytes(range(0, 48, 3)) + (padded[..., ::2] + 16 * padded[..., 1::2]).tobytes()
    else:
        lines, body = ["cluster_count 0"], struct.pack(f"{order}2I", DENSITIES, SENONES) + (3 * COSTS).tobytes()
    return b"".join(struct.pack(f"{order}I", len(line) + 1) + line.encode() + b"\0" for line in lines) + bytes(4) + body


def write_model(folder, order="<", binary=False, weights="exact", codebooks=5):
    folder.mkdir(exist_ok=True)
    (folder / "feat.params").write_text("-feat 1s_c\n-svspec 0-9/10-12\n")
    (folder / "noisedict").write_text("<s> SIL\n<sil> SIL\n[HUM] +HUM+\n")
    (folder / "mdef").write_bytes(binary_mdef(order) if binary else text_mdef())
    write_gaussians(folder / "means", -gaussians(codebooks), order)
    write_gaussians(folder / "variances", gaussians(codebooks), order)
    write_parameters(folder / "transition_matrices", (1, 2, 3), np.array([[5, 3, 2], [0, 1e9, 1]]), order)
    if weights == "exact":
        write_parameters(folder / "mixture_weights", WEIGHTS.shape, 50 * WEIGHTS, order)
    else:
        (folder / "sendump").write_bytes(sendump(order, weights == "clustered"))
    return folder
