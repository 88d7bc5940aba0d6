"""The options as typed keywords. Generated from their declarations in Rust: do not edit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, TypedDict

from ._inputs import StrPath
from ._options import CrsLike, PathOrTable


class ProcessingKeywords(TypedDict, total=False):
    """
    project
        Project file with inputs, options and their overrides for each line; flags win over it
    channels
        Use only these channels of traces, by frequency in kilohertz or by name, such as 600 or
        side-scan-2,sub-bottom
    vessel
        Vessel file with lever arms, mounting angles, latencies and accuracies; `swathe vessel` prints one
    nav
        Post-processed navigation (SBET, POSPac text or CSV), in place of what the files hold
    nav_time
        The clock of --nav, where the files have no fixes to show it
    nav_errors
        The errors of --nav (an SMRMSG file), for the uncertainty of soundings
    nav_tolerance
        How far --nav may be from the files' own fixes, in metres; 50 on a vessel and 1000 under water if not
        given
    nav_source
        Which of a file's streams of navigation to use, such as ship or towfish; `swathe info` lists them
    source_crs
        The coordinate system of positions that are on a grid, or on another datum than WGS 84
    datum_grid
        NTv2 file (.gsb) for a --crs or --source-crs on an older datum
    draft
        Depth of the transducer below the water line, in metres
    svp
        Sound-speed casts (a probe's own text file, .svp, .asvp, .vel or CSV); may be given several times
    svp_by
        How to choose among several casts
    tide
        Tide (CARIS .tid; a file of NOAA, BODC, SHOM, LINZ or GESLA; a table), or tide zones (CARIS .zdf)
    tide_column
        The column of --tide to read, by its heading or its datum, where it has several
    ellipsoid
        Refer depths to the WGS 84 ellipsoid, through the GNSS height
    separation
        Height of the datum above the ellipsoid: metres, or a GTX or GeoTIFF grid; implies --ellipsoid
    edits
        Edits file: soundings rejected, restored or designated, pings left out, and the bottom track
    min_depth
        Flag soundings shallower than this, in metres
    max_depth
        Flag soundings deeper than this, in metres
    max_angle
        Flag soundings further than this from straight down, in degrees
    keep_outliers
        Do not flag outliers
    all_detections
        Use every detection of a multi-detect beam, not only the first
    ignore_sonar_flags
        Disregard the sonar's own quality flags
    frequency
        Frequency of the soundings to use, in kilohertz; the highest where a sonar sounds at several at once
    corrected_soundings
        Use the soundings as the sonar or its recording software corrected them, where a file has those
    altitude
        Where the altitude of the sonar comes from
    default_altitude
        Altitude in metres where none is recorded and no seabed is found; 0 if not given
    blanking
        Slant range in metres within which the seabed is not looked for, to pass over ringing, a wake or the
        surface
    layback
        Distance of the towfish behind the tow point in metres, in place of what the files say
    cable_out
        Length of the tow cable in metres, in place of what the files say
    heading_offset
        Degrees to add to the heading of the sonar
    smooth
        Seconds over which positions are averaged, and a quarter of it for headings; 4 if not given
    steady_pitch
        Apply the steady part of the recorded pitch too, and not only its changes
    sound_speed
        Speed of sound in metres a second, in place of the one that the side-scan assumed
    db_per_count
        Decibels in one count of samples that the sonar compressed
    swap_sides
        Take port for starboard, and starboard for port
    normalise
        How far the gain is evened out
    keep_stripes
        Do not even out single pings that are too strong or too weak
    near_range
        Leave out of the mosaic what is nearer to the track than this, in metres over the ground
    far_range
        Leave out of the mosaic what is further from the track than this, in metres over the ground
    max_turn_rate
        Leave out of the mosaic the turns that are faster than this, in degrees a second
    overlap
        How lines that overlap combine in the mosaic
    priority
        With --overlap order, a line lies on top of those with a lower number; 0 if not given
    drape
        Lay the mosaic on the survey's own soundings, and not on a level seabed
    drape_on
        Lay the mosaic on the bathymetry in this GeoTIFF, and not on a level seabed
    alternate_packing
        Unpack 12-bit samples in the other of the two possible orders
    jobs
        How many threads to use; one for each core if not given
    """

    project: StrPath | None
    channels: str | float | Iterable[str | float] | None
    vessel: StrPath | None
    nav: PathOrTable | None
    nav_time: Literal["gps", "utc"] | None
    nav_errors: StrPath | None
    nav_tolerance: float | None
    nav_source: str | None
    source_crs: CrsLike | None
    datum_grid: StrPath | None
    draft: float | None
    svp: PathOrTable | Iterable[PathOrTable] | None
    svp_by: Literal["time", "distance", "previous"] | None
    tide: PathOrTable | None
    tide_column: str | None
    ellipsoid: bool | None
    separation: StrPath | float | None
    edits: StrPath | None
    min_depth: float | None
    max_depth: float | None
    max_angle: float | None
    keep_outliers: bool | None
    all_detections: bool | None
    ignore_sonar_flags: bool | None
    frequency: float | None
    corrected_soundings: bool | None
    altitude: Literal["auto", "tracked", "recorded"] | None
    default_altitude: float | None
    blanking: float | None
    layback: float | None
    cable_out: float | None
    heading_offset: float | None
    smooth: float | None
    steady_pitch: bool | None
    sound_speed: float | None
    db_per_count: float | None
    swap_sides: bool | None
    normalise: Literal["lines", "curves"] | None
    keep_stripes: bool | None
    near_range: float | None
    far_range: float | None
    max_turn_rate: float | None
    overlap: Literal["blend", "best", "order", "brightest"] | None
    priority: int | None
    drape: bool | None
    drape_on: StrPath | None
    alternate_packing: bool | None
    jobs: int | None


class MapKeywords(ProcessingKeywords, total=False):
    """
    resolution
        Size of a cell in metres; chosen to suit the data if not given
    crs
        Projection of the rasters; the UTM zone or polar grid of the data if not given
    fill
        Fill holes in the bathymetry that are up to this many cells across
    surface
        How soundings become a surface
    clean_across_lines
        Also flag the soundings that other lines contradict, as CUBE does anyway
    iho_order
        The order of IHO S-44 that the report and CUBE hold the survey to; 1a if not given
    bag
        Also write the bathymetry as bathymetry.bag
    contours
        Write contours.geojson, with a depth contour every so many metres
    each_line
        Also write the side-scan of each file as a GeoTIFF of its own, in the folder lines
    kmz
        Also write each side-scan mosaic as KMZ, for Google Earth
    mbtiles
        Also write each side-scan mosaic as MBTiles, for chart plotters
    overwrite
        Replace outputs that exist
    memory
        Megabytes of grid to hold in memory before the rest goes to disk; 96 if not given
    """

    resolution: float | None
    crs: CrsLike | None
    fill: int | None
    surface: Literal["mean", "cube"] | None
    clean_across_lines: bool | None
    iho_order: Literal["exclusive", "special", "1a", "1b", "2"] | None
    bag: bool | None
    contours: float | None
    each_line: bool | None
    kmz: bool | None
    mbtiles: bool | None
    overwrite: bool | None
    memory: int | None


class ConvertKeywords(ProcessingKeywords, total=False):
    """
    overwrite
        Replace the output if it exists
    table
        Which table goes into .csv, .xyz or .parquet; the soundings if not given
    columns
        Only these columns of the table, in this order
    crs
        The map grid of eastings and northings; if not given, .csv has none and the others use the survey's
        UTM zone
    clean_across_lines
        Also flag the soundings that other lines contradict, which takes a further pass over the inputs
    channel
        Which channel goes into .sgy, such as sub-bottom or echogram-2; the first if not given
    whole_microseconds
        Resample .sgy to a whole number of microseconds, for readers of revision 1
    waveform
        Write the waveform of analytic traces to .sgy, which is their real part, in place of their envelope
    """

    overwrite: bool | None
    table: Literal["soundings", "pings", "navigation", "attitude", "magnetometer", "marks"] | None
    columns: str | float | Iterable[str | float] | None
    crs: CrsLike | None
    clean_across_lines: bool | None
    channel: str | None
    whole_microseconds: bool | None
    waveform: bool | None


class CalibrateKeywords(ProcessingKeywords, total=False):
    """
    side_scan
        Calibrate the side-scan of a survey that has soundings too
    overwrite
        Replace outputs that exist
    """

    side_scan: bool | None
    overwrite: bool | None


class WaterfallKeywords(ProcessingKeywords, total=False):
    """
    overwrite
        Replace the picture if it exists
    show
        Which picture to draw; the first that the file has if not given
    band
        Which channel to draw, by its number from 0 or its frequency in kilohertz
    pings
        Draw the pings with these numbers, such as 100-200,350,900-; a wedge is of the middle one
    range
        Draw this far to each side of a side-scan or a wedge, in metres
    ground_range
        Correct side-scan for slant range, which takes the water column out
    uncorrected
        Show depths below the sonar, with no correction for motion, draft, a vehicle's depth, tide or
        refraction
    gain_law
        How the gain changes with range; auto for side-scan, seabed for sub-bottom and off for the rest if
        not given
    tvg
        Decibels to add for each metre below the seabed; measured from the data if not given
    gain
        Decibels by which to strengthen the whole picture, or to weaken it
    palette
        The colours; bronze for side-scan, ink for sub-bottom and ocean for the rest if not given
    bottom
        Mark the seabed, as echograms and wedges do anyway
    no_bottom
        Do not mark the seabed
    width
        Pixels across the plot, without its margins
    height
        Pixels down the plot
    title
        A title in place of the file's name
    """

    overwrite: bool | None
    show: Literal["side-scan", "sub-bottom", "echogram", "stack", "wedge"] | None
    band: int | None
    pings: str | None
    range: float | None
    ground_range: bool | None
    uncorrected: bool | None
    gain_law: Literal["off", "auto", "seabed"] | None
    tvg: float | None
    gain: float | None
    palette: Literal["grey", "ink", "bronze", "ocean"] | None
    bottom: bool | None
    no_bottom: bool | None
    width: int | None
    height: int | None
    title: str | None
