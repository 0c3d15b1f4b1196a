"""Damages stored files in ways that keep the container whole, and puts what still loads to use."""

import json
import warnings
from contextlib import contextmanager, suppress
from unittest.mock import patch

import numpy as np
from safetensors.numpy import load, save

import atros
from atros.base import storage
from atros.base.errors import AtrosError, AtrosWarning
from tests.stored.samples import RATE, SAMPLES, sung

SPEECH = sung("do re mi")
PLAIN_VALUES = [
    None,
    True,
    -1,
    0,
    1,
    2,
    0.5,
    65,
    2**31,
    10**400,
    1e38,
    -1e38,
    float("nan"),
    "",
    "x",
    [],
    [1],
    ["x"],
    {},
]
FLOATS = [0, 1, -1, 1e-45, 1e-14, 1e4, -1e4, 9e8, -9e8, -9e29, 3e38, -3e38, np.inf, -np.inf, np.nan]


def taken_apart(data):
    table = json.loads(data[8 : 8 + int.from_bytes(data[:8], "little")])
    arrays = {name: array.copy() for name, array in sorted(load(data).items())}
    return json.loads(table["__metadata__"]["atros"]), arrays


def put_together(header, arrays):
    return save({name: array.copy(order="C") for name, array in arrays.items()}, {"atros": json.dumps(header)})


def damaged(data, random):
    header, arrays = taken_apart(data)
    if random.random() < 0.3 or not arrays:
        holder, key = random.choice(list(_places(header)))
        holder[key] = random.choice(PLAIN_VALUES)
        if random.random() < 0.1:
            del holder[key]
    else:
        name = random.choice(list(arrays))
        arrays[name] = _changed(arrays[name], random)
    return put_together(header, arrays)


def _places(tree):
    for key in tree if isinstance(tree, dict) else range(len(tree)) if isinstance(tree, list) else ():
        yield tree, key
        yield from _places(tree[key])


def _changed(array, random):
    if random.random() < 0.2 or not (array.size and array.ndim):
        array = np.atleast_1d(array)
        shapes = [array[:0], array[1:], array[..., 1:], array[None], array.T, array.ravel(), array[::-1]]
        return random.choice([*shapes, np.concatenate([array, array]), np.zeros((), array.dtype)])
    if array.dtype.kind == "f":
        value = random.choice(FLOATS)
    else:
        top, limits = int(array.max()), np.iinfo(array.dtype)
        value = random.choice([-2, -1, 0, 1, top, top + 1, random.randint(0, abs(top)), limits.min, limits.max])
    place = random.randrange(array.size) if random.random() < 0.8 else slice(None)
    with np.errstate(over="ignore"):
        array.flat[place] = np.array(value).astype(array.dtype)
    return array


@contextmanager
def only_refusals():
    """Arrays are copied to the heap, since a sanitiser sees no bounds inside a mapped file."""
    view = storage._view
    with suppress(AtrosError), warnings.catch_warnings(), patch.object(storage, "_view", lambda *a: view(*a).copy()):
        warnings.simplefilter("ignore", AtrosWarning)
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


def hear(task=SAMPLES / "task.atros", model=SAMPLES / "gaussian.model", **options):
    recognizer = atros.Recognizer(task, model=model, nbest=2, phone_look_ahead=3, **options)
    recognizer.decode(SPEECH, sample_rate=RATE).to_dict()
    stream = recognizer.stream(sample_rate=RATE)
    stream.feed(SPEECH[: RATE // 2])
    stream.finish()


def use_model(path):
    hear(model=path)


def use_task(path):
    task = atros.Task.load(path)
    for text in "do re mi", "mi dor", "re fa":
        task.parse(text)
    hear(task)
    task.sample(1, seed=0)


def use_profile(path):
    hear(profile=path)


def use_voice(path):
    assert np.isfinite(atros.Voice.load(path).verify(SPEECH, sample_rate=RATE).score)


def use_letters(path):
    atros.Model.load(SAMPLES / "neural.model", path).letters.say("dormir")
