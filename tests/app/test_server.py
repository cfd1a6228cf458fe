"""The server's guards and limits, tried on one that the tests start."""

import json
import subprocess
import sys

import pytest
from served import WALL, Served

from rocklode import InputError
from rocklode.app import server


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("home") / "work").mkdir()
    with Served(folder) as served:
        yield served


def status(served, path, method="GET", body=None, **headers):
    with served.request(method, path.format(served.token), body, **headers) as response:
        return response.status


def test_the_page_comes_from_loopback_and_may_load_nothing_from_elsewhere(served):
    with served.request("GET", f"/?token={served.token}") as response:
        assert served.host == "127.0.0.1" and response.status == 200
        assert response.headers["content-security-policy"].startswith("default-src 'self';")


@pytest.mark.parametrize(
    "path", ["/", "/?token=", "/?token=%C3%A9", "/?token={}x", "/static/main.js", "/x/api/start?token={}"]
)
def test_every_address_needs_the_token(served, path):
    assert status(served, path) == status(served, path, "POST", "{}") == 403


def test_host_and_origin_must_be_the_servers_own(served):
    def start(**headers):
        return status(served, "/{}/api/start", "POST", "{}", **headers)

    own = f"localhost:{served.port}"
    assert start() == start(Host=own, Origin=f"http://{own}") == 200
    assert start(Host=f"rocklode.invalid:{served.port}") == start(Host="127.0.0.1") == 403
    assert start(Origin="http://rocklode.invalid") == start(Origin="null") == 403
    assert start(Origin=f"http://127.0.0.1:{served.port + 1}") == 403


def upload(served, name, body=b"", **headers):
    with served.request("POST", f"/{served.token}/api/upload?name={name}", body, **headers) as response:
        return response.status, json.load(response)


def test_an_upload_replaces_no_other_file(served):
    names = [upload(served, "ground.csv", body)[1]["name"] for body in (b"1", b"2", b"1")]
    assert names == ["ground.csv", "ground-2.csv", "ground.csv"]
    assert (served.folder / "ground.csv").read_bytes() == b"1"


def test_an_upload_is_limited_in_kind_place_and_size(served):
    before = set(served.folder.parent.rglob("*"))
    assert upload(served, "criteria.py")[0] == upload(served, "../a.csv")[0] == 400
    assert upload(served, "a.csv", None, **{"Content-Length": "10000001"})[0] == 413
    code, refusal = upload(served, "a.toml", iter([b"#" * 2_000_001]))  # of no declared length
    assert code == 413 and "2 MB" in refusal["message"]
    assert set(served.folder.parent.rglob("*")) == before


@pytest.mark.parametrize("body", ["", "[]", '{"colour": 1}', '{"name": 5}', '{"name": "missing.toml"}'])
def test_a_bad_request_gets_a_message(served, body):
    with served.request("POST", f"/{served.token}/api/open", body) as response:
        assert response.status == 400 and json.load(response)["message"]


def test_text_with_a_fault_is_kept_and_explained(served):
    case = {"name": "a.toml", "saved": WALL, "version": None, "edits": []}
    _, found = served.ask("edit", text="height = 1,5", **case)
    assert found["tables"] is None and "decimal point" in found["fault"]
    assert served.ask("open", name="a.toml")[1]["text"] == "height = 1,5"


@pytest.mark.slow
def test_a_case_elsewhere_and_a_busy_port_are_refused_at_the_start(served, tmp_path):
    for arguments, words in (
        (["../a.toml"], "lies outside"),
        (["--port", str(served.port)], "another --port"),
    ):
        command = [sys.executable, "-m", "rocklode", "app", "--no-browser", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
        assert done.returncode == 2 and words in done.stderr


def test_a_busy_port_gets_the_reason_that_windows_gives(monkeypatch):
    def refuse(address):
        raise OSError(
            10048, f"Only one usage of each address (while attempting to bind on address {address})"
        )

    monkeypatch.setattr(server.socket, "create_server", refuse)
    with pytest.raises(InputError, match=r"port 9: Only one usage of each address\. Choose"):
        server.serve(None, 9, print)


def test_the_list_of_commands_loads_no_server():
    code = "import sys, rocklode.commands.app; print({'starlette', 'rocklode.app'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
