"""The parts of a reply that are the same over HTTP and WebSockets."""

from typing import Any

from starlette.responses import JSONResponse

from atros.base.errors import AtrosError
from atros.result import Result
from atros.serve.catalogue import Offer
from atros.serve.limits import STATUS, code_of

_OURS = "accepted", "confidence", "reason", "intent", "slots", "entities", "labels", "translation", "words"


def heard(result: Result) -> str:
    """Existing clients act on any text, so a rejection gives them none."""
    return result.text if result.accepted else ""


def our_fields(result: Result, offer: Offer) -> dict[str, Any]:
    values = result.to_dict()
    return {name: values[name] for name in _OURS} | {"guess": result.text, "warnings": offer.warnings}


def refusal_response(error: AtrosError, status: int | None = None) -> JSONResponse:
    """In the shape of OpenAI's errors."""
    code = code_of(error)
    kind = "server_error" if code == "busy" else "invalid_request_error"
    body = {"error": {"message": str(error), "type": kind, "param": None, "code": code}}
    return JSONResponse(body, status or STATUS[code], {"WWW-Authenticate": "Bearer"} if STATUS[code] == 401 else None)
