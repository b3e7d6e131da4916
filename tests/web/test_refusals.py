"""What the server must refuse, and what it must keep to itself."""

import http.client
import subprocess
import sys

import numpy as np
import pandas as pd
import psutil
import pytest
import requests

from denguecast.web.folder import LARGEST_UPLOAD

TABLE = "month,cases\n2020-01,5\n2020-02,6\n"


def files_around(server):
    return {p for p in server.home.parent.rglob("*") if server.home not in (p, *p.parents)}


def test_it_listens_on_loopback_alone_and_a_port_in_use_gets_one_line(server):
    listening = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
    command = [sys.executable, "-m", "denguecast", "serve", server.home, "--no-browser"]
    second = subprocess.run([*command, "--port", str(server.port)], capture_output=True, text=True)
    assert second.returncode == 2
    assert second.stderr == f"error: port {server.port} is in use: choose another with --port\n"


@pytest.mark.parametrize("path", ["/", "/?key=wrong", "/?key=ก", "/static/page.js", "/results.zip"])
def test_a_request_without_the_key_is_refused(server, path):
    with requests.Session() as stranger:
        stranger.trust_env = False
        reply = stranger.get(server.origin + path)
    assert (reply.status_code, dict(reply.cookies)) == (403, {})


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "example.test"},
    ],
)
def test_another_origin_or_host_is_refused_even_with_the_key(server, headers):
    path = server.address.replace(f"{server.origin}/", "/example")
    assert server.post(path, headers=headers).status_code == 403
    assert list(server.home.glob("data/surveillance/*")) == []
    assert server.post(path).ok


@pytest.mark.parametrize(
    "name",
    [
        "../../../out.csv",
        "..\\..\\out.csv",
        "/tmp/out.csv",
        ".csv.csv",
        "NUL.csv",
        "ก" * 200 + ".csv",
    ],
)
def test_an_upload_stays_in_the_drop_folder_whatever_it_is_called(server, name):
    before = files_around(server)
    assert server.drop(name, TABLE).ok
    (kept,) = server.home.glob("data/surveillance/*")
    assert kept.read_text() == TABLE
    assert files_around(server) == before


@pytest.mark.parametrize(
    "name", ["config.yaml", "a.csv.recipe.yaml", "model.py", "Snakefile", ".."]
)
def test_an_upload_is_never_code_or_settings(server, name):
    assert server.drop(name, "language: lo\n").status_code == 400
    assert [p for p in server.home.rglob("*") if p.is_file() and b": lo\n" in p.read_bytes()] == []


def test_nothing_outside_the_results_is_served_and_no_link_is_followed(server):
    (secret := server.home.parent / "secret.csv").write_text(TABLE.replace("5", "987654"))
    for folder in ("results/.denguecast", "data/surveillance"):
        (server.home / folder).mkdir(parents=True, exist_ok=True)
    (server.home / "results/.denguecast/hidden.csv").write_text("987654")
    for link in ("results/link.csv", "data/surveillance/link.csv"):
        (server.home / link).symlink_to(secret)
    names = [
        "link.csv",
        ".denguecast/hidden.csv",
        "..%2F..%2Fsecret.csv",
        "..%2Fconfig.yaml",
        "%00",
    ]
    for path in [
        *(f"/results/{name}" for name in names),
        f"/results/%2F{secret}",
        "/table?name=link.csv",
    ]:
        assert server.get(path).status_code == 404, path
    assert b".csv" not in server.get("/results.zip").content
    (server.home / "results/link.csv").unlink()


def test_an_upload_over_the_limit_is_refused_before_it_is_sent(server):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=20)
    connection.putrequest("POST", server.address.replace(f"{server.origin}/", "/drop"))
    connection.putheader("Content-Length", str(LARGEST_UPLOAD + 1))
    connection.endheaders()
    assert connection.getresponse().status == 413
    connection.close()


def test_names_and_cells_stay_text(server):
    tag = "<img src=x onerror=alert(1)>"
    rows = "".join(f"{site},2020-0{n},5,{tag}\n" for site in (tag, "b") for n in (1, 2))
    checked = server.drop("<b>&.csv", f"site,month,cases,{tag}\n{rows}")
    chosen = server.post(checked.url, {"action": "continue"})
    changed = server.drop("next.csv", f"site,month,cases,{tag}\n{rows.replace(',5,', ',6,')}")
    for reply in (checked, chosen, changed):
        assert "&lt;img" in reply.text
        assert "<img" not in reply.text


@pytest.mark.parametrize("onset", ["onset", "when it began"])
def test_a_line_list_shows_and_keeps_nothing_personal(server, onset):
    rng, count = np.random.default_rng(0), 400
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 900, count)), "D")
    personal = {
        "patient name": [f"Secret{n}" for n in range(count)],
        "remarks": [f"Secret remark {n}" for n in range(count)],
        "age": rng.integers(0, 80, count),
    }
    table = pd.DataFrame({**personal, onset: days, "district": "Pua"}).to_csv(index=False)
    replies = [shown := server.drop("patients.csv", table)]
    assert all(text in shown.text for text in ("patient name", "remarks", "2020-01-0", "Pua"))
    for change in ({"rows-0": "period"}, {"columns-0-0": "site"}, {"columns-0-1": "label"}):
        replies.append(server.post(shown.url, change))
        server.post(shown.url, {"action": "anew"})
    assert not any("Secret" in reply.text for reply in replies)
    written = [server.log, *(p for p in server.home.rglob("*") if p.is_file())]
    assert [p.name for p in written if b"Secret" in p.read_bytes()] == ["patients.csv"]
