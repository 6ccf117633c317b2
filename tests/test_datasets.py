import gzip
import hashlib
import struct
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from lowcross import datasets

ARCHIVE = gzip.compress(b"# a comment\n5\t1\n1\t5\n2\t2\n")
EDGES = [[1, 5], [2, 2]]


@pytest.fixture
def server(monkeypatch):
    """A loopback stand-in for SNAP, with a tiny network in place of Facebook."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.requests.append(self.path)
            self.send_response(self.server.status)
            self.send_header("Content-Length", str(self.server.length or len(self.server.body)))
            self.end_headers()
            self.wfile.write(self.server.body)

    digest = hashlib.sha256(struct.pack("<4q", 1, 5, 2, 2)).hexdigest()
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.body, server.length, server.status = [], ARCHIVE, None, 200
        monkeypatch.setattr(datasets, "BASE_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setitem(datasets.NETWORKS, "facebook", datasets.Network("tiny.txt", 3, digest))
        monkeypatch.delenv("LOWCROSS_DATA", raising=False)
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_nothing_is_fetched_unasked(server):
    with pytest.raises(FileNotFoundError, match="make data.*download=True.*LOWCROSS_DATA"):
        datasets.network("facebook")
    assert not server.requests


def test_a_download_is_cached(server):
    assert datasets.edges("facebook", download=True).tolist() == EDGES
    assert datasets.network("facebook", download=True).n == 3
    assert server.requests == ["/tiny.txt.gz"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"body": ARCHIVE[:-12]}, "damaged or incomplete"),
        ({"body": ARCHIVE[:-12], "length": len(ARCHIVE)}, "could not download"),
        ({"body": b""}, "damaged or incomplete"),
        ({"body": gzip.compress(b"1 5\n")}, "does not hold the edges"),
        ({"status": 404}, "could not download"),
    ],
)
def test_a_bad_download_leaves_nothing(server, fault, message):
    vars(server).update(fault)
    with pytest.raises((OSError, ValueError), match=message):
        datasets.edges("facebook", download=True)
    assert not list(datasets.cache_folder().iterdir())


def test_own_folder_comes_before_the_cache(server, tmp_path, monkeypatch):
    (datasets.cache_folder() / "tiny.txt.gz").write_bytes(b"junk")
    with pytest.raises(ValueError, match="damaged"):
        datasets.edges("facebook")
    (tmp_path / "tiny.txt").write_text("2 2\n1 5\n")
    monkeypatch.setenv("LOWCROSS_DATA", str(tmp_path))
    assert datasets.edges("facebook").tolist() == EDGES


@pytest.mark.parametrize(
    ("name", "incidences"),
    [("facebook", [180_507, 2_896_641, 6_878_493]), ("arxiv", [248_986, 3_289_838, 19_475_618])],
)
def test_real_networks(networks, name, incidences):
    systems = [datasets.network(name, radius) for radius in (1, 2, 3)]
    assert [system.incidences for system in systems] == incidences
    assert systems[0].n == datasets.NETWORKS[name].n


def test_cities():
    cities = datasets.cities()
    paris = cities.query("name == 'Paris' and country == 'FR'").iloc[0]
    assert (round(paris["longitude"]), round(paris["latitude"])) == (2, 49)
    assert len(cities) > 25_000 and cities.index.is_unique
    with pytest.raises(ValueError, match="least_population is 15000"):
        datasets.cities(100)
