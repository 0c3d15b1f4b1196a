"""The part of Home Assistant's WebSocket API that atros uses, written from the source of version 2026.12."""

import json
from contextlib import suppress
from threading import Thread

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

TOKEN, GUEST_TOKEN = "sesame", "guest"
_FOR_ADMINS = "homeassistant/expose_entity/list", "conversation/sentences/list"


def entity(name, area=None, device=None, aliases=(None,), exposed=True):
    part = "device" if device and not area else None
    fields = {"area_id": area, "device_id": device, "aliases": aliases, "next_name_part": part}
    return fields | {"name": None, "original_name": name, "exposed": exposed}


class MockHomeAssistant:
    def __init__(self):
        self.state = "RUNNING"
        self.triggers = ["party time", "关灯"]
        self.devices = [
            {"id": "speaker", "name": "Speaker", "area_id": "kitchen"},
            {"id": "phone", "name": "Phone", "area_id": None},
            {"id": "plug", "name": "X1", "name_by_user": "Desk", "area_id": None, "parent_device_id": "speaker"},
        ]
        self.entities = {
            "light.lamp": entity("LAMP", "kitchen"),
            "light.desk": entity("Bulb 2", device="plug", aliases=[None, "{{ work }} (left|right)"]),
            "light.garage": entity("Light", "garage", aliases=[None, "台灯", "💡"]),
            "light.renamed": entity("Old", aliases=["New"]),
            "light.secret": entity("Secret", exposed=False),
            "fan.garage": entity("Fan", "garage"),
            "assist_satellite.garage": entity("Satellite", "garage", "speaker", exposed=False),
        }
        self._subscriptions = []
        self._server = serve(self._serve, "127.0.0.1", 0, process_request=self._route)
        self.url = f"http://127.0.0.1:{self._server.socket.getsockname()[1]}"
        Thread(target=self._server.serve_forever).start()

    def close(self):
        self.hang_up()
        self._server.shutdown()

    def hang_up(self):
        subscriptions, self._subscriptions = self._subscriptions, []
        for connection, _ in subscriptions:
            connection.close()

    def fire(self, event_type):
        for connection, request in self._subscriptions:
            if request["event_type"] == event_type:
                connection.send(json.dumps({"id": request["id"], "type": "event", "event": {"event_type": event_type}}))

    def _route(self, connection, request):
        return None if request.path == "/api/websocket" else connection.respond(404, "Not Found")

    def _serve(self, connection):
        with suppress(ConnectionClosed):
            connection.send(json.dumps({"type": "auth_required"}))
            token = json.loads(connection.recv())["access_token"]
            connection.send(json.dumps({"type": "auth_ok" if token in (TOKEN, GUEST_TOKEN) else "auth_invalid"}))
            for request in map(json.loads, connection):
                if request["type"] == "subscribe_events":
                    self._subscriptions.append((connection, request))
                if request["type"] in _FOR_ADMINS and token != TOKEN:
                    reply = {"success": False, "error": {"code": "unauthorized", "message": "Unauthorized"}}
                else:
                    reply = {"success": True, "result": self._result(request)}
                connection.send(json.dumps({"id": request["id"], "type": "result"} | reply))

    def _result(self, request):
        entities = dict(self.entities)
        unregistered = {"entity_id": "light.porch_bulb", "attributes": {}}
        exposed = [id for id, entry in entities.items() if entry["exposed"]] + [unregistered["entity_id"]]
        return {
            "subscribe_events": None,
            "get_config": {"language": "en-GB", "state": self.state},
            "get_states": [{"entity_id": id, "attributes": {"friendly_name": "?"}} for id in entities] + [unregistered],
            "config/area_registry/list": [
                {"area_id": "kitchen", "name": "Kitchen", "aliases": ["galley"]},
                {"area_id": "garage", "name": "Garage", "aliases": []},
            ],
            "config/floor_registry/list": [{"floor_id": "up", "name": "Upstairs", "aliases": ["top floor"]}],
            "config/device_registry/list": self.devices,
            "config/entity_registry/list": [{"entity_id": id} | entry for id, entry in entities.items()],
            "config/entity_registry/get_entries": {id: entities.get(id) for id in request.get("entity_ids", ())},
            "homeassistant/expose_entity/list": {"exposed_entities": {id: {"conversation": True} for id in exposed}},
            "conversation/sentences/list": {"trigger_sentences": self.triggers},
        }[request["type"]]
