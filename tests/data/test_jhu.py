"""The downloader is only ever pointed at a server of our own, on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pooch
import pytest

import epilib as ep
from epilib.data import jhu
from tests.data.files import REAL, TOTAL, needs_real_files, times, wide


def series(factor):
    rows = (["", name, 0, 0, factor] for name in ("Afghanistan", "US", "Zimbabwe"))
    return wide(*rows, labels=["Province/State", "Country/Region", "Lat", "Long"]).encode()


CASES, DEATHS = series(9), series(1)


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        status, body, length = self.server.deaths if "deaths" in self.path else (200, CASES, None)
        if status is None:
            self.server.finished.wait()
            return
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.requests, server.deaths, server.finished = [], (200, DEATHS, None), threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setattr(jhu, "ADDRESS", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setattr(pooch, "os_cache", lambda _: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("EPILIB_DATA", raising=False)
        yield server
        server.finished.set()
        server.shutdown()


def test_downloads_once_with_progress_then_is_silent(server, capsys):
    first = ep.load_jhu("US")
    assert first.to_dict("list") == {"cases": times(9), "deaths": TOTAL}
    assert "100%" in capsys.readouterr().err
    assert ep.load_jhu("US").equals(first)
    assert capsys.readouterr() == ("", "")
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    "answer",
    [
        (404, b"Not Found", None),
        (200, b"<html>Log in to use this network</html>", None),
        (200, b"", None),
        (200, DEATHS[:-30], None),
        (200, DEATHS[: DEATHS.index(b",Zimbabwe")], None),
        (200, DEATHS[:-2], len(DEATHS)),
        (None, b"", None),
    ],
    ids=["404", "log-in page", "empty", "cut in a row", "cut at a row", "dropped", "no answer"],
)
def test_a_bad_download_is_never_kept(server, answer, tmp_path, monkeypatch):
    server.deaths = answer
    with monkeypatch.context() as patch, pytest.raises(ConnectionError, match="EPILIB_DATA"):
        patch.setattr(jhu, "TIMEOUT_SECONDS", 15 if answer[0] else 0.5)
        ep.load_jhu("US")
    assert {path.name for path in (tmp_path / "cache").iterdir()} <= {jhu.FILES[0]}
    server.deaths = 200, DEATHS, None
    assert ep.load_jhu("US").deaths.tolist() == TOTAL


def test_a_damaged_cache_is_replaced(tmp_path):
    ep.load_jhu("US")
    (tmp_path / "cache" / jhu.FILES[1]).write_bytes(DEATHS[:200])
    assert ep.load_jhu("US").deaths.tolist() == TOTAL


def test_a_classroom_folder_never_falls_back_on_the_network(server, tmp_path, monkeypatch):
    monkeypatch.setenv("EPILIB_DATA", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=jhu.FILES[0]):
        ep.load_jhu("US")
    (tmp_path / jhu.FILES[0]).write_bytes(CASES)
    (tmp_path / jhu.FILES[1]).write_text("<html>Saved the page, not the file</html>")
    with pytest.raises(FileNotFoundError, match=jhu.FILES[1]):
        ep.load_jhu("US")
    (tmp_path / jhu.FILES[1]).write_bytes(DEATHS)
    assert ep.load_jhu("US").deaths.tolist() == TOTAL
    assert server.requests == []


@needs_real_files
@pytest.mark.parametrize(
    ("region", "day", "counts"),
    [
        ("US", "2020-06-08", [1_957_155, 114_070]),
        ("Italy", "2020-03-31", [105_792, 12_428]),
        ("Australia", "2020-03-31", [4_559, 18]),
        ("Hubei", "2020-03-05", [67_466, 2_902]),
    ],
)
def test_the_real_series(region, day, counts, monkeypatch):
    monkeypatch.setenv("EPILIB_DATA", str(REAL / "jhu"))
    assert ep.load_jhu(region).loc[day].tolist() == counts


@needs_real_files
def test_the_real_files_would_pass_as_downloads():
    assert all(jhu._is_whole(REAL / "jhu" / name) for name in jhu.FILES)
