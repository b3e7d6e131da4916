import os
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
import requests

# Two small models, so that a run takes seconds.
QUICK = """\
# A remark of the user's own.
fit: {candidates: [sirvg/sine], methods: [filtered], starts: 1}
forecast: {members: [sirvg/sine], backtest_years: 1, paths: 100}
"""


class Server:
    """`denguecast serve` on a free port, as a process of its own."""

    def __init__(self, home):
        self.home, self.log = home, home.parent / "server.log"
        self.start()

    def start(self):
        command = [sys.executable, "-m", "denguecast", "serve", self.home, "--no-browser"]
        env = {name: value for name, value in os.environ.items() if name != "DENGUECAST_DATA"}
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*command, "--port", "0"], stdout=subprocess.PIPE, stderr=log, text=True, env=env
            )
        self.address = self.process.stdout.readline().split()[1]
        self.origin, self.port = self.address.partition("/?")[0], urlsplit(self.address).port
        self.session = requests.Session()
        self.session.trust_env = False
        assert self.session.get(self.address).ok

    def stop(self):
        self.process.terminate()
        self.process.communicate(timeout=20)

    def get(self, path, **options):
        return self.session.get(self.origin + path, **options)

    def post(self, path, data=None, **options):
        url = path if path.startswith("http") else self.origin + path
        return self.session.post(url, data, **options)

    def drop(self, name, content):
        return self.post("/drop", files={"file": (name, content)})


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    home = tmp_path_factory.mktemp("serve") / "งาน"
    home.mkdir()
    yield (server := Server(home))
    server.stop()


@pytest.fixture
def server(started):
    """With no table in its folder."""
    started.post("/run", {"action": "stop"})
    for path in [*started.home.glob("data/*/*"), *started.home.glob(".denguecast/incoming/*/*")]:
        if not path.is_dir():
            path.unlink()
    for name in ("results", "data/earlier"):
        shutil.rmtree(started.home / name, ignore_errors=True)
    (started.home / "config.yaml").write_text(QUICK)
    return started


@pytest.fixture
def page(browser):
    with browser.new_context(locale="th-TH") as context:
        page, problems = context.new_page(), []
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda r: problems.extend([r.url] * ("://127.0.0.1:" not in r.url)))
        yield page
        assert [each for each in problems if not each.startswith("data:")] == []
