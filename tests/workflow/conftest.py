import hashlib
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from denguecast.core import shipped
from denguecast.workflow.preload import preloaded

DENGUECAST = "-c", "from denguecast.cli import main; main()"  # as the installed script does
QUICK = {
    "fit": {"candidates": ["seir/cosine"], "methods": ["filtered"], "starts": 1},
    "forecast": {"members": ["seir/cosine"], "paths": 100, "backtest_years": 1},
}


class Project:
    """A user's folder, with settings that make a run as short as it can be."""

    hostile_name = "../<script>x</script> $(touch made) {a}"

    def __init__(self, home, preloading=None):
        """`preloading` is the environment that leads jobs to libraries already loaded."""
        self.home, self.dates, self.preloading = home, {}, preloading or {}
        self.results = home / "results"
        self.drop = home / "data" / "surveillance"
        self.drop.mkdir(parents=True, exist_ok=True)
        if not (home / "config.yaml").exists():
            self.configure()

    def configure(self, **changes):
        settings = {"sites": {}} | QUICK
        for key, value in changes.items():
            settings[key] = settings[key] | value if key in settings else value
        (self.home / "config.yaml").write_text(yaml.safe_dump(settings))

    @staticmethod
    def table(months_of):
        """Seasonal counts for each site. More months extend a site without changing its past."""
        parts = []
        for site, months in months_of.items():
            noise = np.random.default_rng(list(site.encode())).normal(0, 0.2, months)
            season = np.sin(2 * np.pi * (np.arange(months) - 4) / 12)
            columns = {
                "site": site,
                "month": pd.period_range("2015-01", periods=months, freq="M"),
                "cases": np.exp(5 + season + noise).round().astype(int),
                "rainfall_mm": (150 + 120 * season).round(),
                "population": 500_000,
            }
            parts.append(pd.DataFrame(columns))
        return pd.concat(parts).to_csv(index=False)

    def drop_table(self, months_of, name="cases.csv"):
        (self.drop / name).write_text(self.table(months_of), "utf-8")
        return self.drop / name

    def start(self, *command, **options):
        environment = {k: v for k, v in os.environ.items() if k != "DENGUECAST_DATA"}
        return subprocess.Popen(
            [sys.executable, *map(str, command)],
            cwd=self.home,
            env=environment | self.preloading,
            encoding="utf-8",
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            **options,
        )

    def call(self, *command, **options):
        process = self.start(*command, **options)
        stdout, stderr = process.communicate(timeout=600)
        return subprocess.CompletedProcess(command, process.returncode, stdout, stderr)

    def run(self, *arguments, **options):
        return self.call(*DENGUECAST, "run", *arguments, **options)

    def snakemake(self, *arguments):
        return self.call("-m", "snakemake", "--snakefile", shipped.SNAKEFILE, *arguments)

    def statuses(self):
        summary = pd.read_csv(self.results / "summary.csv")
        return dict(zip(summary["site"], summary["status"], strict=True))

    def published(self, folder="", with_times=False):
        """The checksum of every file that a reader sees."""
        root = self.results / folder
        paths = (path.relative_to(root) for path in root.rglob("*") if path.is_file())
        return {
            path.as_posix(): (
                hashlib.sha256((root / path).read_bytes()).hexdigest(),
                with_times and (root / path).stat().st_mtime_ns,
            )
            for path in paths
            if not any(part.startswith(".") for part in path.parts)
        }


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.delenv("DENGUECAST_DATA", raising=False)
    return Project(tmp_path / "project")


@pytest.fixture(scope="session")
def preloading():
    """One process loads the libraries for the jobs of many runs, each of which would start one."""
    outside, stack = dict(os.environ), ExitStack()
    stack.enter_context(preloaded())
    inside = {key: os.environ.pop(key) for key in os.environ.keys() - outside.keys()}
    yield inside
    os.environ.update(inside)
    stack.close()


@pytest.fixture
def unrun(project, preloading):
    """An empty project, for a test that runs it."""
    return Project(project.home, preloading)


@pytest.fixture(scope="session")
def first_run(tmp_path_factory, preloading):
    """A real run over two sites of one table, and what it printed."""
    project = Project(tmp_path_factory.mktemp("first") / "project", preloading)
    project.drop_table({"north": 48, project.hostile_name: 48})
    run = project.run("--", "--cores", "2")
    assert run.returncode == 0, run.stderr
    return project, run


@pytest.fixture
def finished(first_run, tmp_path, preloading):
    """A copy of that run's folder, for a test to change."""
    return Project(Path(shutil.copytree(first_run[0].home, tmp_path / "project")), preloading)
