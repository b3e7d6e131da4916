"""Run the workflow on a real Slurm of one node, started here on loopback and stopped afterwards.

    apt-get install slurm-wlm munge; pip install snakemake-executor-plugin-slurm
    python benchmarks/slurm.py

Four sites go to a submission. One site is faulty, and one submission is cancelled. The faulty
site's three companions must be published by that run. A second run must finish the rest, with the
numbers of a run without Slurm. Nothing outside a scratch folder is used.
"""

import getpass
import ipaddress
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import yaml
from planning import write_table

CHECKOUT = Path(__file__).resolve().parents[1]
SITES, FAILING = 12, "simulated-3"
SLURM_CONF = """\
ClusterName=trial
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
EnforcePartLimits=ALL
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=all Nodes={host} Default=YES State=UP
"""


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def slurm(folder: Path) -> Iterator[None]:
    host = socket.gethostname().partition(".")[0]
    if not ipaddress.ip_address(socket.gethostbyname(host)).is_loopback:
        sys.exit(f"Slurm listens at the address of {host}: give that as 127.0.0.1 in /etc/hosts")
    conf = SLURM_CONF.format(
        host=host, ports=[free_port(), free_port()], user=getpass.getuser(), folder=folder
    )
    (folder / "slurm.conf").write_text(conf)
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    # Within a job the plugin drops that variable, so srun is given it again.
    srun = f'#!/bin/sh\nSLURM_CONF="{folder}/slurm.conf" exec {shutil.which("srun")} "$@"\n'
    (folder / "srun").write_text(srun)
    (folder / "srun").chmod(0o700)
    os.environ["PATH"] = f"{folder}:{os.environ['PATH']}:/usr/sbin"
    files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
    munge = ["munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files]
    with ExitStack() as stack, (folder / "daemons.log").open("w") as log:
        for command in (munge, ["slurmctld", "-D"], ["slurmd", "-D"]):
            daemon = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            stack.callback(daemon.terminate)
            time.sleep(2)
        stack.callback(output_of, "scancel", "--partition=all")
        if "idle" not in output_of("sinfo", "--noheader"):
            sys.exit(Path(log.name).read_text())
        yield


def jobs(state: str) -> list[str]:
    return output_of("squeue", "--noheader", f"--states={state}", "--format=%i").split()


def on_slurm(home: Path, *arguments: str, cancel: bool = False) -> pd.Series:
    """Each site's status after a run. If `cancel`, the last submission to start is cancelled."""
    command = [sys.executable, "-m", "snakemake", "--workflow-profile", "profiles/slurm"]
    command += ["--slurm-status-command", "squeue", "--slurm-no-account", *arguments]
    command += ["--slurm-init-seconds-before-status-checks", "5", "--latency-wait", "5"]
    began, before = time.perf_counter(), len(jobs("all"))
    with subprocess.Popen(command, cwd=home) as run:
        while cancel and run.poll() is None:
            time.sleep(1)
            if len(jobs("all")) == SITES // 4 and not jobs("pending") and jobs("running"):
                time.sleep(8)
                cancel = bool(subprocess.call(["scancel", max(jobs("running"), key=int)]))
    statuses = pd.read_csv(home / "results/summary.csv").set_index("site")["status"]
    print(
        f"== {len(jobs('all')) - before} submissions in {time.perf_counter() - began:.0f} s; "
        f"status {run.returncode}; {statuses.value_counts().to_dict()}",
        flush=True,
    )
    return statuses


def main(folder: Path) -> None:
    os.environ.pop("DENGUECAST_DATA", None)
    (home := folder / "home").mkdir()
    shutil.copy(CHECKOUT / "Snakefile", home)
    shutil.copytree(CHECKOUT / "profiles", home / "profiles")
    write_table(home / "sites.csv", SITES, months=60)
    (home / "outlook.csv").write_text("no forecast of rain\n")
    sites = {
        f"simulated-{n}": {"file": "sites.csv", "site": f"simulated-{n}"} for n in range(SITES)
    }
    sites[FAILING] |= {"forecast": {"outlook": "outlook.csv"}}
    (home / "config.yaml").write_text(yaml.safe_dump({"sites": sites}))

    with slurm(folder):
        first = on_slurm(home, "--group-components", "site=4", cancel=True)
        assert len(jobs("cancelled")) == 1
        # Only the faulty site and the cancelled submission may be lost.
        assert (first[FAILING], (first == "ok").sum() >= SITES - 5) == ("failed", True)
        last = on_slurm(home, "--group-components", "site=4")
        assert last[last != "ok"].to_dict() == {FAILING: "failed"}

    local = [sys.executable, "-m", "denguecast", "run", "--out", "local"]
    subprocess.run(local, cwd=home, capture_output=True, check=False)
    for site in last.index.drop(FAILING):
        for name in ("forecast.csv", "backtest.csv", "fits.csv"):
            ours, theirs = (home / results / site / name for results in ("results", "local"))
            assert ours.read_bytes() == theirs.read_bytes(), ours
    print(f"== {SITES - 1} sites have the numbers of a run without Slurm")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
