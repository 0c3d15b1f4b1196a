"""Announces the Wyoming port by zeroconf, so that Home Assistant offers to add it."""

import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from zeroconf import ServiceInfo, Zeroconf

from atros.base.errors import blame, require

_TYPE = "_wyoming._tcp.local."
_MULTICAST_DNS = "224.0.0.251", 5353


@contextmanager
def announced(address: str) -> Iterator[None]:
    """`address` is the HOST:PORT that is listened on. Only that host's own network hears of it."""
    host, _, port = address.rpartition(":")
    host = host.strip("[]")
    with blame("--zeroconf"):
        host = _own_address() if host == "0.0.0.0" else host
        require(host not in ("::", "0.0.0.0"), "there is no one address to announce; give this machine's to --host")
        zeroconf = Zeroconf(interfaces=[host])
    name = f"atros-{socket.gethostname().partition('.')[0]:.40}-{port}"  # Home Assistant knows it again by this
    service = ServiceInfo(_TYPE, f"{name}.{_TYPE}", int(port), server=f"{name}.local.", parsed_addresses=[host])
    with closing(zeroconf):
        zeroconf.register_service(service, allow_name_change=True)
        yield


def _own_address() -> str:
    """The one by which multicast leaves this machine, or else 0.0.0.0. To connect a UDP socket sends nothing."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        with suppress(OSError):  # there is no route
            probe.connect(_MULTICAST_DNS)
        return str(probe.getsockname()[0])
