"""`--fires download`, against a server on loopback that behaves as NASA's pages describe."""

import threading
from datetime import date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

import strawgrid as sg
from strawgrid.storage import download
from strawgrid.storage.firms import Firms

KEY = "0123456789abcdef0123456789abcdef"
HEADER = "latitude,longitude,acq_date,acq_time,satellite,instrument,confidence,frp"
NOW, BOX = datetime(2025, 11, 14, 12), (73, 29, 77, 33)
WEEK = date(2025, 11, 1), date(2025, 11, 7)


def rows(first, days, satellite):
    return [
        f"{30.2 + n / 20 + day / 999:.4f},{75.2 + n / 20:.4f},{first + timedelta(day)},810,"
        f"{satellite},VIIRS,n,4"
        for day in range(days)
        for n in range(4)
    ]


class Nasa(BaseHTTPRequestHandler):
    def do_GET(self):
        server, parts = self.server, self.path.split("/")
        server.asked.append(self.path)
        status, body = 404, "Not found"
        if parts[1] == "api" and parts[4] != KEY:
            status, body = 400, "Invalid MAP_KEY."
        elif "data_availability" in parts:
            status, body = (
                200,
                (
                    f"data_id,min_date,max_date\nVIIRS_NOAA21_SP,2023-03-01,{server.standard_until}\n"
                    "VIIRS_NOAA21_NRT,2024-01-17,2025-11-14\nVIIRS_SNPP_SP,2012-01-20,2025-07-31"
                ),
            )
        elif "area" in parts and server.faults and (fault := server.faults.pop(0)):
            status, body = fault
        elif "area" in parts:
            assert 1 <= int(parts[7]) <= 5
            found = rows(date.fromisoformat(parts[8]), int(parts[7]), "N21")
            status, body = 200, "\n".join([HEADER, *found])
        elif "J2_VIIRS_C2_Global_7d.csv" in parts:
            status, body = 200, "\n".join([HEADER, *rows(date(2025, 11, 7), 8, "N21"), ""])
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def nasa(monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Nasa)
    server.asked, server.faults, server.standard_until = [], [], "2025-07-31"
    thread = threading.Thread(target=server.serve_forever, args=[0.01])
    thread.start()
    monkeypatch.setenv("FIRMS_SERVER", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("FIRMS_MAP_KEY", KEY)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "FIRST_PAUSE_S", 0)
    monkeypatch.setattr(download, "LIMIT_PAUSE_S", 0)
    yield server
    server.shutdown()
    server.server_close()
    thread.join()


def test_a_run_gets_its_fires_and_keeps_the_key_secret(nasa, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "firecounts").mkdir()
    nasa.faults = [(200, "Exceeding allowed transaction limit"), (503, "Busy")]
    dates = {"start": "2025-11-01", "end": "2025-11-07", "step": "day", "grid": 0.5}
    result = sg.run(country="India", only="Punjab", fires="download", write="none", **dates)
    assert result.record["fires"]["read"] == 4 * 11
    series = pd.read_csv("outputs/series.csv").query("species == 'PM25'")
    assert len(series) == 7 and series["mass_kg"].min() > 0.8 * series["mass_kg"].max()
    for path in tmp_path.rglob("*"):
        assert KEY not in str(path) and (path.is_dir() or KEY.encode() not in path.read_bytes())


@pytest.mark.parametrize(
    "fault", [(200, "<html>Sorry</html>"), (200, ""), (400, "Invalid API call")]
)
def test_a_bad_reply_is_an_error_and_the_download_goes_on_later(nasa, tmp_path, fault):
    nasa.faults = [None, *[fault] * 4]
    with pytest.raises(sg.InputError) as caught:
        Firms(tmp_path, now=NOW).fires(["India"], BOX, *WEEK)
    assert KEY not in str(caught.value)
    nasa.faults, nasa.asked = [], []
    files = Firms(tmp_path, now=NOW).fires(["India"], BOX, *WEEK).files
    assert sum("/area/" in path for path in nasa.asked) == 1
    assert len(pd.read_csv(files[0])) == 4 * 9


def test_standard_data_replace_the_near_real_time_data(nasa, tmp_path):
    before = Firms(tmp_path, now=NOW).fires(["India"], BOX, *WEEK).files
    nasa.standard_until = "2025-11-10"
    after = Firms(tmp_path, now=NOW).fires(["India"], BOX, *WEEK).files
    assert [path.name.split("_")[2] for path in before + after] == ["NRT", "SP"]


def test_without_a_key_only_the_whole_days_of_the_last_week_come(nasa, tmp_path, monkeypatch):
    monkeypatch.delenv("FIRMS_MAP_KEY")
    firms = Firms(tmp_path, now=NOW)
    fetched = firms.fires(["India"], BOX, date(2025, 11, 9), date(2025, 11, 14))
    assert fetched.spans == [(date(2025, 11, 9), date(2025, 11, 13))]
    with pytest.raises(sg.InputError, match="FIRMS_MAP_KEY"):
        firms.fires(["India"], BOX, *WEEK)


def test_a_wrong_key_is_named_and_not_shown(nasa, tmp_path, monkeypatch):
    monkeypatch.setenv("FIRMS_MAP_KEY", "f" * 32)
    with pytest.raises(sg.InputError, match="does not accept the key") as caught:
        Firms(tmp_path, now=NOW).fires(["India"], BOX, *WEEK)
    assert "ffff" not in str(caught.value)
