"""Import the libraries once for a whole run, since that takes longer than most jobs' work.

One process imports everything, and forks for each `python -m denguecast` that finds its socket in
the environment. The fork gets that command's arguments, folder, environment and streams, so it
does just what the command would have. Off Linux, or on another node, a command runs itself.
"""

import json
import os
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# A bare `denguecast` may be another one if the environment is not active. -P keeps the user's own
# files from being imported in place of a library.
DENGUECAST = [sys.executable, "-P", "-m", "denguecast"]

MODEL_FILES = "DENGUECAST_MODELS"
"""The variable in which a run gives its jobs the model files that the user's settings name."""
FOLDER = "DENGUECAST_FOLDER"
"""That in which it gives them its working directory: cmd.exe cannot start in a network folder."""
_ADDRESS = "DENGUECAST_PRELOADED"
# Or glibc returns each large array's memory to the system, and must ask again for the next.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}


@contextmanager
def preloaded() -> Iterator[None]:
    """Serve the commands started from within this block, unless an outer block does."""
    import subprocess
    import tempfile

    if sys.platform != "linux" or _ADDRESS in os.environ:
        yield
        return
    # The folder is for this user alone, and so is the socket in it.
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address := f"{folder}/socket")
        except OSError:  # its path is too long
            yield
            return
        listener.listen()
        command = [*DENGUECAST, "preload", str(listener.fileno())]
        env, kept = _KEEP_MEMORY | dict(os.environ), [listener.fileno()]
        with subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=kept, env=env):
            listener.close()
            os.environ[_ADDRESS] = address
            try:
                yield
            finally:
                del os.environ[_ADDRESS]


def run_preloaded() -> int | None:
    """Run this command in the preloaded process, and return its status; None if there is none."""
    if _ADDRESS not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[_ADDRESS])
            socket.send_fds(connection, [b"\n"], [0, 1, 2])
            command = [os.getcwd(), sys.argv, dict(os.environ)]  # noqa: PTH109
            connection.sendall(json.dumps(command).encode() + b"\n")
            if not connection.recv(1):
                return None
        except OSError:
            return None
        return (connection.recv(1) or b"\1")[0]


def serve_commands(descriptor: int, load: Callable[[], None], main: Callable[[], None]) -> None:
    """Call `load` once, then `main` in a fork for each command that connects.

    `descriptor` is that of the listening socket. This never returns.
    """
    import select

    listener = socket.socket(fileno=descriptor)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    load()
    signal.signal(signal.SIGCHLD, _collect_jobs)
    while 0 not in select.select([listener.fileno(), 0], [], [])[0]:  # stdin closes with the run
        with listener.accept()[0] as connection:
            if os.fork() == 0:
                status = 1
                try:
                    listener.close()
                    _take_over_command(connection)
                    main()
                except SystemExit as stop:
                    status = int(stop.code or 0)
                except BaseException as error:
                    sys.excepthook(type(error), error, error.__traceback__)
                finally:
                    with suppress(OSError):
                        sys.stdout.flush()
                        connection.send(bytes([status]))
                    os._exit(0)
    os._exit(0)


def _collect_jobs(*_: object) -> None:
    """Wait for the forks that have ended, so that their processor time counts as the run's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _take_over_command(connection: socket.socket) -> None:
    """Take the command's place, and end if it or the run is killed."""
    import select
    import threading

    from denguecast.core.terminal import redirect

    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    run = os.dup(0)
    stdin, stdout, stderr = socket.recv_fds(connection, 1, 3)[1]
    os.dup2(stdin, 0)
    redirect(stdout, stderr)
    folder, sys.argv, environment = json.loads(connection.makefile("rb").readline())
    os.chdir(folder)
    os.environ.update(environment)
    connection.send(b"\0")

    def watch() -> None:
        select.select([connection.fileno(), run], [], [])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
