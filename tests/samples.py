"""The inputs that many tests take: a simulated line in each format, and the names of real recordings."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
# docs/recordings.md says what it holds.
SHARED = ROOT.parent / "shared"

MULTIBEAM_PINGS = 120
SOUNDINGS = MULTIBEAM_PINGS * 256
SIDE_SCAN_PINGS = 460
# The options of `swathe simulate` for each format's line. There are five pings to the metre.
SIMULATED = {
    **dict.fromkeys(["s7k", "tdy"], ("--length", MULTIBEAM_PINGS // 5)),
    **dict.fromkeys(["jsf", "sdf", "sds", "xtf"], ("--length", SIDE_SCAN_PINGS // 5)),
}
CAST = "depth,speed\n0,1487.6\n3,1490.3\n12,1493.1\n40,1491.5\n"


def recordings(*names: str) -> list[object]:
    """Parameters for the fixture `sample` that name files under ../shared/data."""
    return [pytest.param(name, marks=pytest.mark.recordings) for name in names]
