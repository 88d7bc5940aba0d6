"""The `swathe` command, which here also takes URLs and `--scheduler`."""

from __future__ import annotations

import signal
import sys
from contextlib import ExitStack

from . import _swathe
from ._errors import optional
from ._inputs import Remote, resolve


class Host(ExitStack):
    """What the command asks of Python."""

    def inputs(self, paths: list[str]) -> list[str | Remote]:
        self.resolved = resolve(paths)
        return self.resolved

    def connect(self, address: str) -> object:
        client = self.enter_context(optional("distributed", "dask").Client(address))
        from ._cluster import Cluster

        return Cluster(client, self.resolved)


def main() -> int:
    # Python's own handler would only run once the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with Host() as host:
        return _swathe.command(["swathe", *sys.argv[1:]], host)


if __name__ == "__main__":
    sys.exit(main())
