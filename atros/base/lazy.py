"""Properties that are worked out on first use."""

import functools
from typing import Any, TypeVar

T = TypeVar("T")


class cached_property(functools.cached_property[T]):  # noqa: TID251
    """All threads get the value that was finished first.

    Since Python 3.12 the standard one lets a later value replace it, which would free memory that C still points to.
    """

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        return vars(instance).setdefault(self.func.__name__, self.func(instance))
