"""Seabed-survey sonar data from vendor formats to arrays, tables and maps.

`open` reads one file of any format, and `open_survey` several together.
`map`, `convert` and `check` work on whole surveys, as the commands do.
`grid` and `mosaic` give their rasters in memory, and `grid_soundings` grids a table of your own.
"""

from . import _swathe, dask
from ._calibration import Calibration, Estimate, calibrate
from ._errors import Error, FormatError, NotFoundError, ReadWriteError, SurveyWarning, UsageError
from ._file import Channel, File, Record, open, open_survey
from ._grids import grid, grid_soundings, mosaic
from ._jobs import Check, FileCheck, Finding, Outcome, check, convert, copy, info, map, simulate, waterfall
from ._pings import Beams, Ping, Pings, SideScan

__version__: str = _swathe.VERSION

__all__ = [
    "Beams",
    "Calibration",
    "Channel",
    "Check",
    "Error",
    "Estimate",
    "File",
    "FileCheck",
    "Finding",
    "FormatError",
    "NotFoundError",
    "Outcome",
    "Ping",
    "Pings",
    "ReadWriteError",
    "Record",
    "SideScan",
    "SurveyWarning",
    "UsageError",
    "calibrate",
    "check",
    "convert",
    "copy",
    "dask",
    "grid",
    "grid_soundings",
    "info",
    "map",
    "mosaic",
    "open",
    "open_survey",
    "simulate",
    "waterfall",
]
