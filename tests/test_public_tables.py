import hashlib
import re
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from typer.testing import CliRunner

from denguecast.cli import app
from denguecast.core.errors import InputError
from denguecast.data import public_tables

TABLE = b"month,cases\n2020-01,3\n"
CHECKSUMS = {f"{public_tables.CHAP}lao/table.csv": hashlib.sha256(TABLE).hexdigest()}


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """The address of a server on this machine, and the file that it serves."""
    served = tmp_path / "served" / "lao" / "table.csv"
    served.parent.mkdir(parents=True)
    served.write_bytes(TABLE)
    monkeypatch.setattr(public_tables, "SHA256", CHECKSUMS)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=served.parents[1])
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", served
        server.shutdown()


def test_fetch_downloads_once_and_gives_the_credits(mirror, tmp_path):
    address, served = mirror
    command = ["fetch", "--mirror", address, "--out", str(tmp_path / "raw")]
    assert "OpenDengue" in CliRunner().invoke(app, command).stdout
    assert (tmp_path / "raw" / "table.csv").read_bytes() == TABLE
    served.unlink()
    assert CliRunner().invoke(app, command).exit_code == 0


def test_a_download_with_the_wrong_checksum_is_not_kept(mirror, tmp_path):
    address, served = mirror
    served.write_bytes(b"<html>Please sign in</html>")
    with pytest.raises(InputError, match="wrong checksum"):
        public_tables.download_tables(tmp_path / "raw", address)
    assert not list(tmp_path.glob("raw/*"))


def test_a_failed_download_says_why_and_spares_the_next(mirror, tmp_path, monkeypatch):
    address, served = mirror
    served.unlink()
    served.with_name("next.csv").write_bytes(TABLE)
    later = {f"{public_tables.CHAP}lao/next.csv": hashlib.sha256(TABLE).hexdigest()}
    monkeypatch.setattr(public_tables, "SHA256", CHECKSUMS | later)
    with pytest.raises(InputError, match=r"lao/table\.csv \(status 404\).*by hand"):
        public_tables.download_tables(tmp_path / "raw", address)
    assert (tmp_path / "raw" / "next.csv").exists()


def test_a_table_that_the_user_edited_is_not_overwritten(mirror, tmp_path):
    (tmp_path / "table.csv").write_text("mine")
    with pytest.raises(InputError, match="differs from the published table"):
        public_tables.download_tables(tmp_path, mirror[0])
    assert (tmp_path / "table.csv").read_text() == "mine"


def test_the_pinned_checksums_are_those_of_the_real_tables(shared):
    for path, pinned in public_tables.SHA256.items():
        table = shared / "data" / path.rpartition("/")[2]
        assert hashlib.sha256(table.read_bytes()).hexdigest() == pinned


def test_a_mirror_of_chaps_tables_alone_still_serves(mirror, tmp_path, monkeypatch):
    monkeypatch.setattr(public_tables, "SHA256", CHECKSUMS | {"who/abc/later.csv": "0" * 64})
    found, failures = public_tables.download_tables(tmp_path / "raw", mirror[0])
    assert [path.name for path in found] == ["table.csv"]
    assert ["later.csv" in failure for failure in failures] == [True, False]
    assert "save it as" in failures[1]
    assert list((tmp_path / "raw").iterdir()) == found


def serve_ministry_table(mirror, content):
    path = mirror[1].parents[1] / "DHF Total_mcd.csv"
    path.write_bytes(content)
    return path


def test_the_ministrys_table_is_accepted_by_its_totals_and_downloaded_once(
    mirror, tmp_path, ministry_table
):
    served = serve_ministry_table(mirror, ministry_table[0])
    kept = [tmp_path / "raw" / name for name in ("table.csv", "DHF_Total_mcd.csv")]
    assert public_tables.download_tables(tmp_path / "raw", mirror[0]) == (kept, [])
    assert set((tmp_path / "raw").iterdir()) == set(kept)
    assert kept[1].read_bytes() == ministry_table[0]
    served.unlink()
    assert public_tables.download_tables(tmp_path / "raw", mirror[0]) == (kept, [])


def test_the_ministrys_address_is_of_its_commit_with_the_space_quoted():
    assert public_tables._url_of(public_tables.MINISTRY, None) == (
        "https://raw.githubusercontent.com/xmusphlkg/ID_TH/"
        "d492937524c44cef4f53df5679ae8469866706a2/Data/CleanData/DHF%20Total_mcd.csv"
    )


FAULTS = {
    "empty": lambda table: b"",
    "a page": lambda table: b"<html>\nPlease sign in\n</html>",
    "not text": lambda table: b"\x1f\x8b\x08\xff" * 99,
    "cut short": lambda table: table[: int(0.99 * len(table))],
    "another total": lambda table: table.replace(b"Total,63657,", b"Total,63658,"),
    "another month": lambda table: re.sub(
        rb"(\nBangkok,\d+)(,May,Cases,2012)", rb"\g<1>0\2", table
    ),
    "a year absent": lambda table: re.sub(rb"\n[^\n]*,2012,DHF Total", b"", table),
    "rows twice": lambda table: table + table.partition(b"\n")[2],
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_copy_of_the_ministrys_table_is_not_kept_and_fails_no_other(
    mirror, tmp_path, ministry_table, fault
):
    serve_ministry_table(mirror, FAULTS[fault](ministry_table[0]))
    command = ["fetch", "--mirror", mirror[0], "--out", str(tmp_path / "raw")]
    result = CliRunner().invoke(app, command)
    assert result.exit_code == 0
    assert "did not arrive as published" in result.stderr
    assert [path.name for path in (tmp_path / "raw").iterdir()] == ["table.csv"]


def test_a_ministrys_table_that_the_user_edited_is_not_overwritten(
    mirror, tmp_path, ministry_table
):
    serve_ministry_table(mirror, ministry_table[0])
    (tmp_path / "DHF_Total_mcd.csv").write_text("mine")
    _, (failure,) = public_tables.download_tables(tmp_path, mirror[0])
    assert "differs from the published table" in failure
    assert (tmp_path / "DHF_Total_mcd.csv").read_text() == "mine"


def test_the_pinned_totals_are_those_of_the_real_table(mirror, tmp_path, shared):
    serve_ministry_table(mirror, (shared / "data" / "DHF_Total_mcd.csv").read_bytes())
    assert public_tables.download_tables(tmp_path / "raw", mirror[0])[1] == []
