"""Runs JupyterLab for the itinera command, and never without a token.

Usage: lab.py ARGUMENT..., in a temporary folder, which it removes at the end.

It stops when its standard input closes, which happens however the command that
started it ends.
"""

from __future__ import annotations

import os
import secrets
import shutil
import signal
import sys
import threading
from pathlib import Path

from jupyterlab.labapp import LabApp


def stop_at_end_of_input() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)  # Jupyter answers by ending its kernels


def serve(arguments: list[str]) -> None:
    token = secrets.token_hex(24)
    os.environ["JUPYTER_TOKEN"] = token  # other users can read a command line
    server = LabApp.initialize_server(argv=arguments)
    del os.environ["JUPYTER_TOKEN"]
    identity = server.identity_provider
    if identity.token != token or not identity.auth_enabled:
        sys.exit("this Jupyter is set to ignore the access token, so it was not started")
    identity.token_generated = True  # or the printed address leaves it out
    threading.Thread(target=stop_at_end_of_input, daemon=True).start()
    server.start()


if __name__ == "__main__":
    try:
        serve(sys.argv[1:])
    finally:
        shutil.rmtree(Path(__file__).parent, ignore_errors=True)
