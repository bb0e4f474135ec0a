"""A package index on loopback, with a few tiny wheels, behind a password."""

import io
import threading
import zipfile
from base64 import b64encode
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from uv import find_uv_bin

PASSWORD = "open-sesame"
LOGIN = "Basic " + b64encode(f"me:{PASSWORD}".encode()).decode()
# The real uv, unless told to fail. The words of the failure are uv's.
UV = f"""
import os, subprocess, sys
if os.environ.get("TROUBLE") == "uv":
    sys.exit("error: Failed to fetch")
if os.environ.get("TROUBLE") == "uv, half way":
    sys.exit("error: Failed to install: thing-1-py3-none-any.whl (thing==1)")
sys.exit(subprocess.call([{find_uv_bin()!a}, *sys.argv[1:]]))
"""
WHEELS = {
    "uv-1-py3-none-any.whl": UV,
    "thing-1-py3-none-any.whl": "",
    "thing-2-py3-none-any.whl": "",
    "thing-3-cp27-cp27m-win32.whl": "",
    "antique-1-cp27-cp27m-win32.whl": "",
}


def wheel(file):
    name, version, _ = file.split("-", 2)
    about = f"{name}-{version}.dist-info/"
    files = {
        f"{name}.py": WHEELS[file],
        about + "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
        about + "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n",
    }
    files[about + "RECORD"] = "".join(f"{each},,\n" for each in [*files, about + "RECORD"])
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for each, text in files.items():
            archive.writestr(zipfile.ZipInfo(each), text)
    return content.getvalue()


class Index(BaseHTTPRequestHandler):
    def do_GET(self):
        _, kind, name, file = self.path.split("/")
        if kind == "hang-up":
            return
        if kind == "forbidden":
            self.send_error(403)
        elif self.headers["Authorization"] != LOGIN:
            self.send_error(401)
        else:
            links = [f'<a href="{x}">{x}</a>' for x in WHEELS if x.startswith(f"{name}-")]
            body = wheel(file) if file else "".join(["<!DOCTYPE html>", *links]).encode()
            self.send_response(200)
            self.send_header("Content-Type", "application/zip" if file else "text/html")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body if self.command == "GET" else b"")

    def do_HEAD(self):
        self.do_GET()

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    """The server's address. Under it, /simple works, and /forbidden and /hang-up do just that."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Index) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
