"""Keeps a service in step with Home Assistant."""

import time
from collections.abc import Callable
from threading import Event, Thread

from atros.base.errors import AtrosError
from atros.serve.home import Home, read_home
from atros.serve.home_api import HomeApi, connected

_CHANGES = (
    *(f"{kind}_registry_updated" for kind in ("area", "floor", "device", "entity")),
    "automation_reloaded",
    "homeassistant_started",
)
_POLL = 60.0  # seconds; custom sentences, and entities outside the registry, change with no such event
_SETTLE = 0.5  # changes come in bursts
_LONGEST_BURST = 10.0
_RETRY = 5.0


class HomeFollower:
    """It gives each state of the home to `update`, and tells `warn` of each new trouble."""

    def __init__(self, url: str, token: str, update: Callable[[Home], None], warn: Callable[[str], None]) -> None:
        self._url = url
        self._token = token
        self._update = update
        self._warn = warn
        self._trouble = ""
        self._stopped = Event()

    def start(self) -> None:
        """The first failure is raised, since it is most likely a wrong URL or token. Later ones are outlived."""
        with connected(self._url, self._token) as api:
            home = read_home(api.ask)
        self._update(home)
        Thread(target=self._reconnect, daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _reconnect(self) -> None:
        while not self._stopped.is_set():
            try:
                with connected(self._url, self._token) as api:
                    self._follow(api)
            except AtrosError as error:
                self._report(error)
                self._stopped.wait(_RETRY)

    def _follow(self, api: HomeApi) -> None:
        for change in _CHANGES:
            api.ask("subscribe_events", event_type=change)
        while not self._stopped.is_set():
            self._take(read_home(api.ask))
            api.wait_for_event(_POLL)
            deadline = time.monotonic() + _LONGEST_BURST
            while api.wait_for_event(_SETTLE) and time.monotonic() < deadline:
                pass

    def _take(self, home: Home) -> None:
        try:
            if home.is_running:
                self._update(home)
                self._trouble = ""
        except AtrosError as error:
            self._report(error)

    def _report(self, error: AtrosError) -> None:
        if str(error) != self._trouble and not self._stopped.is_set():
            self._warn(f"{error}; meanwhile the last names and sentences stay in use")
        self._trouble = str(error)
