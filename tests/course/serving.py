"""Start JupyterLab by one of the course's commands, and reach it at the address it prints."""

import json
import os
import re
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import SplitResult, urlsplit
from urllib.request import ProxyHandler, Request, build_opener


@dataclass
class Lab:
    url: SplitResult
    log: Path

    def api(self, path, put=None, *, token=True):
        address = f"http://{self.url.netloc}/api/{path}?{self.url.query if token else ''}"
        request = Request(address, put and json.dumps(put).encode(), method="PUT" if put else "GET")
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return json.load(response)


@contextmanager
def running_lab(command, cwd):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        log = Path(home, "log")
        private = {f"JUPYTER_{name}_DIR": home for name in ("CONFIG", "DATA", "RUNTIME")}
        options = ["--no-browser", "--port", str(port), "--LabApp.extension_manager=readonly"]
        with log.open("w") as file:
            server = subprocess.Popen(
                [*command, *options], cwd=cwd, env=os.environ | private, stdout=file, stderr=file
            )
        try:
            deadline = time.monotonic() + 180
            pattern = r"paste one of these URLs:\s+(http\S+)\s"
            while not (printed := re.search(pattern, log.read_text())):
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield Lab(urlsplit(printed[1]), log)
        finally:
            server.terminate()
            server.wait(60)
