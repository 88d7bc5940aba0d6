"""A small NTv2 file, laid out from the format's description."""

import struct
from pathlib import Path


def write_ntv2(path: Path, north: float, west: float) -> Path:
    """Shifts from OSGB36 that start at these seconds, and grow over a grid from 50 to 51 N and 5 to 3 W."""

    def records(**values) -> bytes:
        packed = {int: "<i4x", float: "<d", bytes: "8s"}
        return b"".join(key.ljust(8).encode() + struct.pack(packed[type(v)], v) for key, v in values.items())

    axes = {"MAJOR_F": 6377563.396, "MINOR_F": 6356256.909, "MAJOR_T": 6378137.0, "MINOR_T": 6356752.314}
    names = {"GS_TYPE": b"SECONDS ", "VERSION": b"NTv2.0  ", "SYSTEM_F": b"OSGB36  ", "SYSTEM_T": b"ETRS89  "}
    dates = {"SUB_NAME": b"ALL     ", "PARENT": b"NONE    ", "CREATED": b" " * 8, "UPDATED": b" " * 8}
    edges = {"S_LAT": 50 * 3600.0, "N_LAT": 51 * 3600.0, "E_LONG": 3 * 3600.0, "W_LONG": 5 * 3600.0}
    nodes = (
        struct.pack("<4f", north + 0.1 * row, west - 0.1 * column, 0, 0)
        for row in (0, 1)
        for column in (0, 1, 2)
    )
    path.write_bytes(
        records(NUM_OREC=11, NUM_SREC=11, NUM_FILE=1, **names, **axes)
        + records(**dates, **edges, LAT_INC=3600.0, LONG_INC=3600.0, GS_COUNT=6)
        + b"".join(nodes)
        + b"END".ljust(16)
    )
    return path
