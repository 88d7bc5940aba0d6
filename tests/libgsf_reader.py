"""GSF as libgsf reads it."""

import ctypes
import importlib
import json
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest

Doubles = ctypes.POINTER(ctypes.c_double)


class GsfPing(ctypes.Structure):
    """The start of libgsf's records, since its JSON leaves out some arrays and flags."""

    _fields_ = [
        ("header_and_summary", ctypes.c_byte * 96),
        ("time_and_place", ctypes.c_double * 4),
        ("height", ctypes.c_double),
        ("separation", ctypes.c_double),
        ("counts", ctypes.c_short * 2),
        ("ping_flags", ctypes.c_ushort),
        ("reserved", ctypes.c_short),
        ("tide_corrector", ctypes.c_double),
        ("gps_tide_corrector", ctypes.c_double),
        ("motion", ctypes.c_double * 7),
        ("scale_factors", ctypes.c_byte * 752),
        *((name, Doubles) for name in ("depth", "nominal", "across_track", "along_track")),
        ("other_arrays", ctypes.c_void_p * 11),
        ("beam_flags", ctypes.POINTER(ctypes.c_ubyte)),
        ("further_arrays", ctypes.c_void_p * 2),
        ("vertical_error", Doubles),
        ("horizontal_error", Doubles),
        ("rest", ctypes.c_byte * 200_000),
    ]


def import_libgsf() -> ModuleType:
    """On Linux, a library that is missing or does not load fails the test."""
    if sys.platform != "linux":
        pytest.skip("bluemvmt-gsf has libgsf for Linux alone")
    return importlib.import_module("bluemvmt_gsf.libgsf")


def read_gsf(path: Path) -> dict[int, list[dict[str, Any]]]:
    """The records of each type."""
    libgsf = import_libgsf()
    with libgsf.GsfFile(path) as file:
        records = [json.loads(record) for record in file.next_json_record()]
    kinds = {kind: [r["json_record"] for r in records if r["record_type"] == kind] for kind in range(13)}
    library = file.gsf._libgsf
    handle = ctypes.c_int()
    ping = GsfPing()
    assert library.gsfOpen(bytes(path), 2, ctypes.byref(handle)) == 0
    identity = (ctypes.c_int * 8)()
    library.gsfRead.argtypes = [ctypes.c_int] * 2 + [ctypes.c_void_p] * 3 + [ctypes.c_int]
    for record in kinds[2]:
        assert library.gsfRead(handle, 2, identity, ctypes.byref(ping), None, 0) > 0
        assert ping.across_track[: record["number_beams"]] == pytest.approx(record["across_track"])
        for name in ("along_track", "beam_flags", "vertical_error", "horizontal_error"):
            record[name] = getattr(ping, name)[: record["number_beams"]]
        for name in ("height", "separation", "ping_flags", "tide_corrector", "gps_tide_corrector"):
            record[name] = getattr(ping, name)
    library.gsfClose(handle)
    return kinds
