"""Against a server of our own, on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from strawgrid.storage import download

BODY = b"latitude,longitude,acq_date,acq_time\n" + b"30.5,110.5,2012-06-10,0400\n" * 9_000
NAME = "modis_2012_China.csv"


@pytest.fixture
def get(command, monkeypatch, tmp_path):
    """Download with the server giving these answers in turn. Also tells the paths asked for."""
    answers, asked, over = [], [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            status, body, length = answers[min(len(asked), len(answers)) - 1]
            if status is None:
                over.wait(20)
                return
            self.send_response(status)
            if length:
                self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    monkeypatch.setattr(download, "FIRST_PAUSE_S", 0)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def call(given, *words):
        answers[:] = given
        url = f"http://127.0.0.1:{server.server_port}/country"
        return *command("fires", "download", "--base-url", url, *words), asked

    yield call
    over.set()
    server.shutdown()
    server.server_close()
    thread.join()


GOOD = (200, BODY, len(BODY))


def test_it_lands_in_firecounts_or_else_in_the_cache(get):
    *_, asked = get([GOOD], "--country", "South Africa", "--year", "2019", "--sensor", "viirs")
    assert asked == ["/country/viirs-snpp/2019/viirs-snpp_2019_South_Africa.csv"]
    assert Path("cache/strawgrid/viirs-snpp_2019_South_Africa.csv").read_bytes() == BODY
    Path("firecounts").mkdir()
    assert get([GOOD])[0] == 0
    assert Path("firecounts", NAME).read_bytes() == BODY
    _, printed, _, asked = get([GOOD])
    assert ("there already" in printed, len(asked)) == (True, 2)


def test_passing_faults_are_tried_again(get):
    status, *_, asked = get(
        [(503, b"", 0), (200, BODY[:-27], len(BODY)), (200, BODY[:-9], 0), GOOD], "--out", "."
    )
    assert (status, len(asked), Path(NAME).read_bytes()) == (0, 4, BODY)


@pytest.mark.parametrize(
    ("answer", "tries", "message"),
    [
        ((404, b"", 0), 1, "appears late"),
        ((200, b"Invalid country code.", 0), 1, "no fire data but 'Invalid country code.'"),
        ((200, BODY[:5_000], len(BODY)), 4, "broke off"),
        ((500, b"", 0), 4, "failed 4 times"),
        ((None, b"", 0), None, "timed out"),
    ],
)
def test_a_failure_leaves_no_file(answer, tries, message, get):
    status, _, said, asked = get([answer], "--out", "fires", "--timeout", "30" if tries else "0.1")
    assert (status, message in said) == (2, True), said
    assert len(asked) == tries or tries is None
    assert not list(Path("fires").iterdir())
