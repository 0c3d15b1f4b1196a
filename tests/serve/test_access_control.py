import openai
import pytest
from websockets.exceptions import InvalidStatus

import atros


@pytest.mark.parametrize("origin", ["https://elsewhere.invalid", "http://127.0.0.1:1", "null"])
def test_other_origins_are_refused(server, origin):
    assert server.http("/v1/audio/transcriptions", b"", Origin=origin).status == 403
    with pytest.raises(InvalidStatus, match="403"), server.vosk(origin=origin):
        pass


@pytest.mark.parametrize(
    ("name", "status"), [("localhost:1", 200), ("[::1]", 200), ("127.0.0.1.elsewhere.invalid", 403), ("[", 403)]
)
def test_only_this_machines_names_are_answered(server, name, status):
    assert server.http("/v1/models", Host=name, Origin=f"http://{name}").status == status


def test_the_token_protects_all_but_the_page_and_health(start):
    server = start(token="sesame")
    assert [server.http(path).status for path in ("/", "/page/main.js", "/health")] == [200] * 3
    assert [server.http(path).status for path in ("/v1/models", "/v1/models?token=sesame")] == [401] * 2
    assert [server.http(path, b"").status for path in ("/v1/understand", "/v1/sample")] == [401] * 2
    assert server.http("/v1/models", Host="proxied.invalid", Authorization="Bearer sesame").status == 200
    with server.openai("barley") as client, pytest.raises(openai.AuthenticationError):
        client.audio.transcriptions.create(file=b"", model="home")
    for path in "/", "/health", "/?token=%C3%A9":
        with pytest.raises(InvalidStatus, match="401"), server.vosk(path):
            pass
    with server.vosk("/?token=sesame"), server.vosk(additional_headers={"Authorization": "Bearer sesame"}):
        server.wait_for_streams(2)


def test_an_allowed_origin_is_let_in(start):
    server = start(token="sesame", origins=["HTTPS://App.invalid:443/"])
    ours, theirs = "https://app.invalid", "https://app.invalid.elsewhere.invalid"
    reply = server.http("/v1/models", Origin=ours, Authorization="Bearer sesame")
    assert (reply.status, reply.getheader("Access-Control-Allow-Origin")) == (200, ours)
    assert server.http("/v1/models", Origin=ours).status == 401
    assert server.http("/v1/models", Origin=theirs, Authorization="Bearer sesame").status == 403
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
    assert server.http("/v1/audio/transcriptions", method="OPTIONS", Origin=ours, **asking).status == 200
    with server.vosk("/?token=sesame", origin=ours):
        server.wait_for_streams(1)


@pytest.mark.parametrize("origin", ["app.invalid", "https://app.invalid/page", "https://*.app.invalid"])
def test_what_is_no_origin(start, origin):
    with pytest.raises(atros.AtrosError, match="is not an origin; give a scheme and a host"):
        start(origins=[origin])
