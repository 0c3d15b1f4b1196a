"""What Home Assistant knows of a home: the names in it, and where things are."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Record = Mapping[str, Any]


class Area(NamedTuple):
    id: str
    name: str


class ExposedEntity(NamedTuple):
    names: list[str]
    context: dict[str, str]  # its domain, and any device class
    area: Area | None


@dataclass(frozen=True)
class Home:
    language: str = "en"
    is_running: bool = True  # until then, entities are missing
    lists: Mapping[str, Any] = field(default_factory=dict)  # name, area and floor, in hassil's form
    triggers: tuple[str, ...] = ()  # the sentences that start automations
    entities: tuple[ExposedEntity, ...] = ()
    areas: Mapping[str, Area | None] = field(default_factory=dict)  # by the id of any entity or device

    def area_of(self, context: object) -> Area | None:
        """Where a request comes from: the area of its satellite, or else of its device."""
        ids = [context.get("satellite_id"), context.get("device_id")] if isinstance(context, dict) else []
        return next((self.areas[id] for id in ids if isinstance(id, str) and id in self.areas), None)

    def has_target(self, slots: Record) -> bool:
        """Whether an entity in the area that the slots name fits the rest of them."""
        kind = {key: slots[key] for key in ("domain", "device_class") if key in slots}
        return any(
            entity.area and entity.area.name == slots.get("area") and kind.items() <= entity.context.items()
            for entity in self.entities
            if "name" not in slots or str(slots["name"]).casefold() in map(str.casefold, entity.names)
        )


def read_home(ask: Callable[..., Any]) -> Home:
    """`ask` runs a command of the WebSocket API."""
    config = ask("get_config")
    areas = ask("config/area_registry/list")
    floors = ask("config/floor_registry/list")
    devices = {device["id"]: device for device in ask("config/device_registry/list")}
    areas_by_id = _areas_by_id(areas, devices, ask("config/entity_registry/list"))
    entities = tuple(_exposed_entities(ask, devices, areas_by_id))
    names = ({"in": name, "out": name, "context": entity.context} for entity in entities for name in entity.names)
    return Home(
        language=config["language"],
        is_running=config["state"] == "RUNNING",
        lists={"name": _slot_list(names), "area": _place_list(areas), "floor": _place_list(floors)},
        triggers=tuple(sorted(set(ask("conversation/sentences/list")["trigger_sentences"]))),
        entities=entities,
        areas=areas_by_id,
    )


def _slot_list(values: Iterable[Record]) -> Record:
    """In a fixed order, so that a list that has not changed is equal. Entities may share a name."""
    unique = {str(value): value for value in values}
    return {"values": [unique[key] for key in sorted(unique)]}


def _place_list(places: Iterable[Record]) -> Record:
    pairs = ((name, place["name"]) for place in places for name in (place["name"], *place["aliases"]))
    return _slot_list({"in": said, "out": name} for said, name in pairs)


def _areas_by_id(areas: list[Record], devices: Mapping[str, Record], entities: list[Record]) -> dict[str, Area | None]:
    """An entity with no area has that of its device, and a device that of its parent."""
    known = {area["area_id"]: Area(area["area_id"], area["name"]) for area in areas}
    found: dict[str, Area | None] = {}
    for id, device in devices.items():
        parent = devices.get(device.get("parent_device_id", ""), {})
        found[id] = known.get(device["area_id"] or parent.get("area_id"))
    for entity in entities:
        found[entity["entity_id"]] = known.get(entity["area_id"]) or found.get(entity["device_id"])
    return found


def _exposed_entities(
    ask: Callable[..., Any], devices: Mapping[str, Record], areas: Mapping[str, Area | None]
) -> Iterator[ExposedEntity]:
    exposed = ask("homeassistant/expose_entity/list")["exposed_entities"]
    states = {state["entity_id"]: state["attributes"] for state in ask("get_states")}
    ids = [id for id in states if exposed.get(id, {}).get("conversation")]
    for id, entry in ask("config/entity_registry/get_entries", entity_ids=ids).items():
        domain, _, object_id = id.partition(".")
        context = {"domain": domain}
        if device_class := states[id].get("device_class"):
            context["device_class"] = device_class
        friendly_name = str(states[id].get("friendly_name") or object_id.replace("_", " "))
        names = [name.strip() for name in _names(entry or {}, friendly_name, devices)]
        yield ExposedEntity(names, context, areas.get(id))


def _names(entry: Record, friendly_name: str, devices: Mapping[str, Record]) -> list[str]:
    """Those by which intent handlers find an entity. The alias None stands for the entity's own name."""
    if "next_name_part" not in entry:  # it is not in the registry, or Home Assistant is older
        return [friendly_name, *filter(None, entry.get("aliases", ()))]
    return [_full_name(entry, devices) if alias is None else alias for alias in entry["aliases"]]


def _full_name(entry: Record, devices: Mapping[str, Record]) -> str:
    device = devices.get(entry["device_id"], {}) if entry["next_name_part"] == "device" else {}
    parent = devices.get(device["parent_device_id"], {}) if device.get("next_name_part") == "parent_device" else {}
    owners = [owner.get("name_by_user") or owner.get("name") for owner in (parent, device)]
    own = entry["original_name"] if entry["name"] is None else entry["name"]
    return " ".join(filter(None, [*owners, own]))
