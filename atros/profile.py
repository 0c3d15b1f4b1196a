"""What has been learnt of one voice."""

import zlib
from dataclasses import dataclass, replace

from atros.acoustic.mllr import Regression, Shifts
from atros.base import storage
from atros.base.errors import StrPath, require
from atros.base.native import Floats, moderate
from atros.model import Model

_KIND, _VERSION = "profile", 1
_DAMAGED = "this profile is damaged; make it again"


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """Make it with `Recognizer.adapt`. It suits only the model that it was made with."""

    model: int  # a checksum
    warp: float = 1.0
    transform: Floats | None = None  # of the features, with an offset as its last column
    regression: Regression | None = None
    shifts: Shifts | None = None

    def __post_init__(self) -> None:
        require(
            (self.transform is None or moderate(self.transform))
            and (self.regression is None or moderate(self.regression.transforms))
            and (self.shifts is None or moderate(self.shifts.shifts)),
            _DAMAGED,
        )

    @property
    def methods(self) -> tuple[str, ...]:
        """Those that changed something. With too little speech there are none."""
        used = self.warp != 1, self.transform is not None, self.regression, self.shifts
        return tuple(name for name, is_used in zip(METHODS, used, strict=True) if is_used)

    def __repr__(self) -> str:
        return f"<Profile: {', '.join(self.methods) or 'no change'}>"

    @staticmethod
    def load(source: "Profile | StrPath") -> "Profile":
        return source if isinstance(source, Profile) else storage.load(Profile, source, _KIND, _VERSION)

    def save(self, path: StrPath) -> None:
        storage.save(self, path, _KIND, _VERSION)


METHODS = "vtln", "fmllr", "mllr", "map"


def checksum_of(model: Model) -> int:
    scorer = model.network.layers[-1].biases if model.network else model.mixtures.means[0] if model.mixtures else None
    return zlib.crc32(model.hmms.senones.tobytes() + (b"" if scorer is None else scorer.tobytes()))


def adapted(model: Model, profile: Profile) -> Model:
    require(
        profile.model == checksum_of(model), "this profile was made with another model; name that one or adapt again"
    )
    front_end, mixtures, cheap = replace(model.front_end, warp=profile.warp), model.mixtures, model.look_ahead
    if mixtures and (transform := profile.transform) is not None:
        require(transform.shape == (mixtures.dimension, mixtures.dimension + 1), _DAMAGED)
        # The front end has no offset, and to move the means back by it is the same.
        matrix, offset, mixtures = transform[:, :-1], transform[:, -1], model.adapted or mixtures
        earlier = front_end.transform
        front_end = replace(front_end, transform=matrix.copy() if earlier is None else matrix @ earlier)
        mixtures, cheap = (
            replace(mixtures, means=mixtures.means - offset),
            cheap and replace(cheap, means=cheap.means - offset),
        )
    for change in profile.regression, profile.shifts:
        mixtures = change.applied_to(mixtures) if change and mixtures else mixtures
    return replace(model, front_end=front_end, mixtures=mixtures, look_ahead=cheap, adapted=None)
