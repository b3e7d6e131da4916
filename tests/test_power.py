import datetime
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest
from typer.testing import CliRunner

from denguecast import InputError, read_sites
from denguecast.cli import app
from denguecast.data import download, power
from denguecast.workflow.ingest import ingest_tables
from denguecast.workflow.inputs import Request
from denguecast.workflow.layout import ResultsFolder

PLACE = (13.7, 100.5)
TODAY = datetime.date.today()


class Power(BaseHTTPRequestHandler):
    """Answers as POWER does: 2 mm a day, with the fill value in the last five days."""

    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.asked.append(query)
        status, body = self.server.troubles.pop(0) if self.server.troubles else (200, None)
        if status == "dropped":
            return
        days = pd.date_range(query["start"], query["end"])
        known = dict(
            zip(days.strftime("%Y%m%d"), (pd.Timestamp(TODAY) - days).days > 5, strict=True)
        )
        values = {
            name: {day: value if is_known else -999.0 for day, is_known in known.items()}
            for name, value in (("PRECTOTCORR", self.server.rain), ("T2M", 27.5))
        }
        answer = {"header": {"fill_value": -999.0}, "properties": {"parameter": values}}
        self.send_response(200 if status == "cut short" else status)
        if status == "cut short":
            self.send_header("Content-Length", "99999999")
        self.send_header("Retry-After", "7")
        self.end_headers()
        self.wfile.write((body or json.dumps(answer)).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Power) as server:
        server.asked, server.troubles, server.waits = [], [], []
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("DENGUECAST_POWER_URL", f"http://127.0.0.1:{server.server_port}/point")
        monkeypatch.setattr(power, "FIRST_DAY", TODAY - datetime.timedelta(1200))
        monkeypatch.setattr(download.time, "sleep", server.waits.append)
        monkeypatch.setattr(download, "_last_failure", {})
        server.rain = 2.0
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def a_day_later(path):
    path.write_text(path.read_text().replace(f"downloaded {TODAY}", "downloaded 2020-01-01"))


def test_fetch_writes_a_file_that_is_read_with_no_option(server, tmp_path):
    path = tmp_path / "weather.csv"
    result = CliRunner().invoke(app, ["fetch", "--weather", "13.7,100.5", "--out", str(path)])
    assert "POWER" in result.stdout
    table = read_sites(path)[0].table[1:-1]
    assert list(table["rainfall_mm"]) == list(2 * table.index.days_in_month)
    assert set(table["temperature_c"]) == {27.5}
    assert (server.asked[0]["latitude"], server.asked[0]["longitude"]) == ("13.5", "100.625")


def test_the_last_year_is_asked_for_again_but_only_once_a_day(server, tmp_path):
    path = tmp_path / "weather.csv"
    for _ in range(2):
        assert power.update_weather(path, PLACE) is None
    assert len(server.asked) == 1
    assert "-999" not in path.read_text()
    a_day_later(path)
    server.rain = 3.0
    power.update_weather(path, PLACE)
    rain = pd.read_csv(path, comment="#")["rainfall_mm"]
    assert rain.value_counts().to_dict() == {2.0: len(rain) - 367, 3.0: 367}


def test_rain_of_fill_values_is_warned_of_and_replaces_none(server, tmp_path):
    power.update_weather(held := tmp_path / "held.csv", PLACE)
    before, server.rain = held.read_text(), -999.0
    a_day_later(held)
    assert power.update_weather(held, PLACE) is None
    assert held.read_text() == before
    for _ in range(2):
        assert "no rain for 1200 days" in power.update_weather(tmp_path / "new.csv", PLACE)


def test_a_dropped_connection_is_tried_again(server, tmp_path):
    server.troubles += [("dropped", None), ("cut short", None)]
    assert power.update_weather(tmp_path / "a.csv", PLACE) is None
    assert server.waits == [2, 6]


def test_a_service_that_is_down_is_waited_for_once(server, tmp_path):
    server.troubles += [(503, "{}")] * 6
    for name in "abc":
        with pytest.raises(InputError, match="status 503"):
            power.update_weather(tmp_path / name, PLACE)
    assert server.waits == [7, 7, 18]
    assert power.update_weather(tmp_path / "d", PLACE) is None


def test_a_busy_service_is_waited_for_and_a_refusal_is_not_repeated(server, tmp_path):
    server.troubles += [(429, "{}"), (503, "{}")]
    assert power.update_weather(tmp_path / "a.csv", PLACE) is None
    assert server.waits == [7, 7]
    server.troubles += [(422, '{"messages": ["No such parameter."]}')]
    with pytest.raises(InputError, match="422, No such parameter"):
        power.update_weather(tmp_path / "b.csv", PLACE)
    assert len(server.asked) == 4


@pytest.mark.parametrize("trouble", [[(200, "<html>Sign in</html>")], [(500, "{}")] * 4, None])
def test_when_it_cannot_be_had_what_is_held_serves_with_a_warning(server, tmp_path, trouble):
    power.update_weather(path := tmp_path / "weather.csv", PLACE)
    a_day_later(path)
    before = path.read_bytes()
    server.troubles += trouble or []
    if trouble is None:
        server.shutdown()
        server.server_close()
    assert "could not be asked" in power.update_weather(path, PLACE)
    assert path.read_bytes() == before


def test_another_file_or_place_is_never_overwritten(server, tmp_path):
    (tmp_path / "mine.csv").write_text("mine")
    power.update_weather(tmp_path / "there.csv", (18.0, 102.6))
    for name in ("mine.csv", "there.csv"):
        with pytest.raises(InputError, match="choose another file"):
            power.update_weather(tmp_path / name, PLACE)


@pytest.mark.parametrize("text", ["100.5,13.7", "13.7", "a,b", "nan,1"])
def test_a_place_that_is_none_is_refused(text):
    with pytest.raises(InputError, match=r"LAT,LON|latitude"):
        power.parse_point(text)


def test_the_workflow_downloads_only_for_a_site_with_coordinates(server, tmp_path):
    months = pd.period_range(end=pd.Period(TODAY, "M") - 3, periods=30)
    pd.DataFrame({"month": months, "cases": range(1, 31)}).to_csv(tmp_path / "cases.csv")
    results = ResultsFolder(tmp_path / "results")
    for key, requests in (("", 0), (", weather: '13.7,100.5'", 1)):
        (tmp_path / "config.yaml").write_text(f"sites: {{here: {{file: cases.csv{key}}}}}")
        ingest_tables(Request(home=tmp_path), results)
        table = read_sites(results.inputs / "here" / "series.csv")[0].table
        assert len(server.asked) == table["rainfall_mm"][months].notna().all() == requests
