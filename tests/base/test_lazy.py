from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from atros.base.lazy import cached_property


def test_threads_that_ask_at_once_get_one_value():
    both_inside = Barrier(2, timeout=30)

    class Owner:
        @cached_property
        def memory(self):
            both_inside.wait()
            return object()

    owner = Owner()
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: owner.memory, range(2))
    assert first is second is owner.memory
