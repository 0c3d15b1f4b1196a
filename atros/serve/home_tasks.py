"""Home Assistant's own sentences as tasks, one for each language, with the names of one home."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from atros.base.errors import AtrosError, AtrosWarning, blame, require
from atros.formats.assistants.home_assistant import read_home_assistant
from atros.grammar.verbaliser import Verbaliser
from atros.hub.models import CtcModel, HubModel
from atros.lexicon.guessing import guess
from atros.model import Model
from atros.recognizer import Recognizer
from atros.serve.agent import Agent, in_language
from atros.serve.home import Home
from atros.serve.tasks import ServedTask
from atros.task import Task, from_written


class HomeTasks:
    """`custom` holds a folder of sentences for each language, as Home Assistant's `custom_sentences` does."""

    def __init__(
        self, name: str, languages: Sequence[str], custom: Path | None, model: Model, settings: Mapping[str, Any]
    ) -> None:
        self.served: list[ServedTask] = []
        self.agents: list[Agent] = []
        self._name = name
        self._languages = list(dict.fromkeys(languages))
        self._custom = custom
        self._model = model
        self._settings = settings
        self._sources: object = None
        self._nameless: dict[str, Task] = {}
        self._nameless_sources: object = None

    def update(self, home: Home) -> None:
        """Compiles again, if the names or the sentences have changed."""
        self._languages = self._languages or [home.language]
        with blame(self._custom):
            files = {file: file.read_bytes() for file in self._custom.rglob("[!.]*.yaml")} if self._custom else {}
        sources = home.lists, home.triggers, files
        if sources == self._sources:
            return
        spoken = in_language(self._languages, self._model.language or self._languages[0], str)
        places = {**home.lists, "name": {"values": []}}
        if (places, files) != self._nameless_sources:  # they take as long as the rest, and seldom change
            self._nameless = {language: self._task(language, places) for language in self._languages}
            self._nameless_sources = places, files
        agents = [self._agent(language, home) for language in self._languages]
        sayable = _sayable(home, self._model, spoken[0]) if spoken else home
        self.served = [self._served(agent, home, sayable) for agent in agents if agent.language in spoken]
        self.agents = agents
        self._sources = sources

    def _agent(self, language: str, home: Home) -> Agent:
        name = self._name if language == self._languages[0] else f"{self._name}-{language}"
        task = self._task(language, home.lists, home.triggers)
        agent = Agent.of(name, language, task, self._settings, self._folders(language))
        return replace(agent, nameless=self._nameless[language])

    def _served(self, agent: Agent, home: Home, sayable: Home) -> ServedTask:
        """A name that cannot be said can still be typed, or come from the fallback, so the agent keeps it."""
        task = agent.task if sayable == home else self._task(agent.language, sayable.lists, sayable.triggers)
        return ServedTask(agent.name, Recognizer(task, self._model, **self._settings))

    def _task(self, language: str, lists: Mapping[str, Any], triggers: Sequence[str] = ()) -> Task:
        """A faulty trigger must not silence the whole home."""
        try:
            return from_written(read_home_assistant(language, lists, self._folders(language), triggers))
        except AtrosError as error:
            if not triggers:
                raise
            task = self._task(language, lists)
            warnings.warn(f"the sentence triggers are left out, since {error.cause}", AtrosWarning, stacklevel=1)
            return task

    def _folders(self, language: str) -> list[Path]:
        if not self._custom:
            return []
        cure = f"give the folder above, or move them into {self._custom / language}"
        with blame(self._custom):
            require(not any(self._custom.glob("[!.]*.yaml")), f"these sentences are in no language's folder; {cure}")
        folders = (self._custom / code for code in (language, language.partition("-")[0]))
        return [folder for folder in folders if folder.is_dir()][:1]


def _sayable(home: Home, model: Model, language: str) -> Home:
    """One name that the model cannot pronounce, as in another script, must not silence the whole home."""
    names = [value["in"] for given in home.lists.values() for value in given["values"]]
    texts = {trigger: re.sub(r"\{.*?\}|[][()|;]", " ", trigger) for trigger in home.triggers}
    texts |= {name: name for name in names}
    unsayable = [text for text, words in texts.items() if not _can_say(words, model, language[:2].lower())]
    if unsayable:
        cause = f"the model cannot say {', '.join(unsayable)}; add an alias in Home Assistant, or use --lexicon"
        warnings.warn(cause, AtrosWarning, stacklevel=1)
    lists = {
        slot: {"values": [value for value in given["values"] if value["in"] not in unsayable]}
        for slot, given in home.lists.items()
    }
    return replace(home, lists=lists, triggers=tuple(text for text in home.triggers if text not in unsayable))


def _can_say(text: str, model: Model, language: str) -> bool:
    try:
        words = [word for way in Verbaliser(language).ways_to_say(text) for word in way]
    except AtrosError:
        return False
    unknown = model.lexicon.lacks(words)
    if isinstance(model, HubModel):
        return not isinstance(model, CtcModel) or all(model.alphabet.spellings(word, language) for word in unknown)
    return not guess(unknown, model.lexicon, model.hmms.phones, language, model.letters)[0].lacks(unknown)
