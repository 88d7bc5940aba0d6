"""What the tests of the Python package share."""

import re
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import rasterio


class Ranges(SimpleHTTPRequestHandler):
    """Serves files, and ranges of them."""

    def do_GET(self):
        path, asked = Path(self.translate_path(self.path)), self.headers.get("Range", "")
        span = re.fullmatch(r"bytes=(\d+)-(\d+)", asked)
        if not span or not path.is_file():
            return super().do_GET()
        self.server.ranges.append(asked)
        data = path.read_bytes()[int(span[1]) : int(span[2]) + 1]
        self.send_response(206)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass


@contextmanager
def serving(folder, handler=Ranges):
    """A web server on loopback, with its `url` and the `ranges` that it was asked for."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(handler, directory=folder)) as server:
        server.url, server.ranges = f"http://127.0.0.1:{server.server_port}", []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def assert_same_rasters(folder, expected):
    names = sorted(path.name for path in expected.glob("*.tif"))
    assert names and names == sorted(path.name for path in folder.glob("*.tif"))
    for name in names:
        with rasterio.open(folder / name) as ours, rasterio.open(expected / name) as theirs:
            assert (ours.crs, ours.transform) == (theirs.crs, theirs.transform)
            assert np.count_nonzero(theirs.read_masks(1)) > 1000
            assert np.array_equal(ours.read(), theirs.read(), equal_nan=True), name
