"""A speaker's profile, and the model that it makes."""

import zlib
from dataclasses import dataclass, replace

from atros.acoustic.mllr import Regression, Shifts
from atros.base import storage
from atros.base.errors import StrPath, require
from atros.base.native import Floats, is_bounded
from atros.model import Model

METHODS = "vtln", "fmllr", "mllr", "map"

_KIND, _VERSION = "profile", 1
_EARLIER_ENGLISH = {0x79CA5344}  # the checksums that the bundled model has had
_DAMAGED = "this profile is damaged; make it again"


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """The adaptation of a model to one voice. Make it with `Recognizer.adapt`. It works only with that model."""

    model: int  # a checksum
    warp: float = 1.0
    transform: Floats | None = None  # of the features, with an offset as its last column
    regression: Regression | None = None
    shifts: Shifts | None = None

    def __post_init__(self) -> None:
        require(
            (self.transform is None or is_bounded(self.transform))
            and (self.regression is None or is_bounded(self.regression.transforms))
            and (self.shifts is None or is_bounded(self.shifts.shifts)),
            _DAMAGED,
        )

    @property
    def methods(self) -> tuple[str, ...]:
        """The methods of adaptation that changed something. With too little speech there are none."""
        used = self.warp != 1, self.transform is not None, self.regression, self.shifts
        return tuple(name for name, is_used in zip(METHODS, used, strict=True) if is_used)

    def __repr__(self) -> str:
        return f"<Profile: {', '.join(self.methods) or 'no change'}>"

    @staticmethod
    def load(source: "Profile | StrPath") -> "Profile":
        """Open a saved profile."""
        return source if isinstance(source, Profile) else storage.load(Profile, source, _KIND, _VERSION)

    def save(self, path: StrPath) -> None:
        """Write the profile as one small file."""
        storage.save(self, path, _KIND, _VERSION)


def checksum_of(model: Model) -> int:
    data = model.hmms.senones.tobytes()
    if model.network:
        data += model.network.layers[-1].biases.tobytes()
    elif model.mixtures:
        data += model.mixtures.means[0].tobytes()
    return zlib.crc32(data)


def _fits(profile: Profile, model: Model) -> bool:
    """For a network a profile is only a warp of the frequencies, which suits the bundled model's successors as well."""
    checksum = checksum_of(model)
    return profile.model == checksum or (profile.model in _EARLIER_ENGLISH and checksum == checksum_of(Model.load()))


def adapted(model: Model, profile: Profile) -> Model:
    require(_fits(profile, model), "this profile was made with another model; name that one or adapt again")
    model = replace(model, front_end=replace(model.front_end, warp=profile.warp))
    if profile.transform is not None:
        model = _with_fmllr(model, profile.transform)
    mixtures = model.mixtures
    for change in profile.regression, profile.shifts:
        if change and mixtures:
            mixtures = change.applied_to(mixtures)
    return replace(model, mixtures=mixtures, adapted=None)


def _with_fmllr(model: Model, transform: Floats) -> Model:
    """The front end takes the matrix. It has no offset, so the means are moved back by that instead."""
    if not model.mixtures:
        return model
    mixtures = model.adapted or model.mixtures
    require(transform.shape == (mixtures.dimension, mixtures.dimension + 1), _DAMAGED)
    matrix, offset = transform[:, :-1], transform[:, -1]
    earlier = model.front_end.transform
    return replace(
        model,
        front_end=replace(model.front_end, transform=matrix.copy() if earlier is None else matrix @ earlier),
        mixtures=replace(mixtures, means=mixtures.means - offset),
        look_ahead=model.look_ahead and replace(model.look_ahead, means=model.look_ahead.means - offset),
    )
