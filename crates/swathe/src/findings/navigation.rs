//! Findings about positions, heading, motion and coordinate systems.

super::findings! {
    no_positions() = "cannot-position", Error, "it holds no positions", remedy "supply them with --nav";
    unnamed_grid() = "cannot-position", Error, "its positions are in metres on a grid that it does not name",
        remedy "give --source-crs EPSG:N";
    degrees_called_metres() = "cannot-position", Error, "it calls its positions metres, but they look like degrees",
        remedy "give --source-crs EPSG:4326";
    wrong_source_crs(cause) = "cannot-position", Error, "its positions cannot be used: {cause}",
        remedy "give their system with --source-crs";
    navigation_far_off(file, distance) = "cannot-position", Error, "{file} lies {distance} from its own fixes",
        remedy "check that file's hemisphere, unit, week and --source-crs, or allow for it with --nav-tolerance";
    motion_in_degrees(measure, degrees) = "cannot-position", Error,
        "its {measure} reaches {degrees:.0} degrees, so it is probably stored in degrees where radians belong",
        remedy "supply the motion with --nav";
    cannot_position(cause) = "cannot-position", Error, "{cause}", advice "give a file that covers the whole survey";
    written_without_positions(cause) = "no-positions", Warning, "{cause}",
        advice "give its positions with --nav, or their grid with --source-crs";

    navigation_time(file, scale) = "navigation-time", Note,
        "the times of {file} were taken as {scale}, since only then does it agree with the recorded navigation",
        remedy "--nav-time would decide";
    navigation_time_doubted(file, scale) = "navigation-time", Warning,
        "{file} would agree better with the recorded navigation if its times were {scale}",
        remedy "leave out --nav-time";
    navigation_differs(file, distance) = "navigation-differs", Warning, "{file} lies {distance} from its own fixes",
        remedy "check that file's datum and unit, and its point in --vessel; --nav-tolerance would accept it";
    motion_differs(file, quantities) = "navigation-differs", Warning,
        "the {quantities} of {file} and its own do not agree",
        remedy "check that file's signs (port up, bow up, heave up) and units: a heading such as `roll (rad)` states radians";
    borrowed_navigation(file) = "borrowed-navigation", Note,
        "it holds no positions, so those of {file} were used", remedy "--nav would replace them";
    navigation_source_absent(asked, used) = "navigation-source", Note,
        "it has no positions from \"{asked}\", so those from \"{used}\" were used",
        advice "choose another with --nav-source if it is the better one";
    navigation_source(used, others) = "navigation-source", Note, "the navigation from \"{used}\" was used",
        remedy "--nav-source can choose \"{others}\"";
    motion_source(used, others) = "navigation-source", Note, "the heading or motion from \"{used}\" was used",
        remedy "--nav-source can choose \"{others}\"";
    clock_offset(comparison) = "clock-offset", Warning, "{comparison}",
        advice "set the recorder's clock; a tide and casts are matched by its times";
    whose_position(comparison) = "whose-position", Warning, "{comparison}",
        remedy "--nav-source towfish would take it as the towfish's";
    towfish_not_astern(comparison) = "towfish-position", Warning, "{comparison}",
        remedy "--nav-source ship would use the ship's, with --layback for a towed sonar";
    towfish_off_layback(comparison) = "towfish-position", Warning, "{comparison}",
        remedy "--nav-source can choose \"layback\" or \"ship\"";
    wild_fixes(fixes, time) = "wild-fixes", Note, "left out {fixes}, the first at {time:.1}",
        advice "nothing: they are left out";
    position_jumps(times, metres, time) = "position-jumps", Warning,
        "the position jumps {times}, first by {metres:.0} m at {time:.1}", remedy "--nav would replace it";
    navigation_gaps(gaps, seconds, time) = "navigation-gaps", Warning,
        "the positions have {gaps}, the first of {seconds:.0} s from {time:.1}", remedy "--nav would fill them";
    clock_set_back() = "clock-set-back", Warning,
        "the clock was set back, and the navigation for the times that it passed twice was left out",
        remedy "cut the file there with `swathe copy --pings`";
    stationary() = "stationary", Warning, "the position never changes, so the sonar was taken to stand still",
        remedy "--nav would replace it";
    no_heading() = "no-heading", Warning, "no heading was recorded, so the course over the ground was used",
        remedy "--nav would supply one", concerns MOTION | MOUNTING;
    pings_without_position(count, pings, time) = "unplaced-pings", Warning,
        "there is no position for {count} of {pings}, first at {time:.1}",
        advice "give post-processed navigation with --nav, or run that part of the line again";
    motion_gaps(count, pings, time) = "motion-gaps", Warning,
        "there is no heading or motion for {count} of {pings}, first at {time:.1}",
        advice "give post-processed navigation with --nav, or run that part of the line again";
    implausible_speed(speed) = "implausible-speed", Warning, "the positions give a speed of {speed:.0} m/s",
        remedy "check the unit and the grid of the positions (--source-crs), and the clock";
    implausible_heading(degrees) = "implausible-heading", Warning,
        "the heading is {degrees:.0} degrees from the course over the ground",
        remedy "check the compass, and correct it with the motion sensor's yaw in --vessel",
        concerns MOTION | MOUNTING;

    stray_file(distance) = "stray-file", Warning, "it lies {distance:.0} km from the middle of the survey",
        remedy "map it separately, or check its grid (--source-crs)";
    distortion(crs, scale, survey) = "distortion", Warning, "{crs} has a scale of {scale:.3} at {survey}",
        remedy "--crs would choose another";
    outside_area(kilometres, crs, area) = "area-of-use", Warning,
        "the survey is {kilometres:.0} km outside the area of use of {crs}, {area}", remedy "--crs would choose another";
    outside_source_area(kilometres, crs, area) = "area-of-use", Warning,
        "its positions are {kilometres:.0} km outside the area of use of {crs}, {area}", remedy "check --source-crs";
    datum_shift(crs, operation) = "datum-shift", Warning,
        "positions were taken to be on WGS 84, and moved to {crs} by {operation}",
        advice "use a CRS on WGS 84 where that is not close enough, or give an older datum's NTv2 file with --datum-grid";
    source_datum_shift(crs, operation) = "datum-shift", Warning,
        "its positions were moved from {crs} to WGS 84 by {operation}",
        advice "give the datum's NTv2 file with --datum-grid where that is not close enough";
    source_datum(crs, operation) = "datum-shift", Note, "its positions were moved from {crs} to WGS 84 by {operation}",
        advice "give --crs on the same datum to keep their coordinates as they were";
    south_orientated(crs) = "crs-convention", Note,
        "{crs} counts west and south: eastings are its Y, northings its X, and pictures on it have south at the top",
        advice "nothing, as a GIS turns them";
    spherical_elsewhere(crs) = "crs-convention", Warning,
        "{crs} was computed on the ellipsoid, as EPSG defines it; programs that take a sphere, as older PROJ does, \
         differ by kilometres",
        advice "use another CRS unless the other program is known to agree";
    vertical_crs(vertical, crs) = "vertical-crs", Warning,
        "heights were not moved to {vertical}, so the output is labelled with {crs} alone",
        advice "refer depths to a datum with --tide or --separation";
    unit_of_heights(crs, metres) = "height-unit", Note, "Z is in the unit of {crs}, {metres:.7} m, as X and Y are",
        advice "write .csv or .parquet for depths in metres";
    beyond_projection(pings, code) = "beyond-projection", Warning,
        "left out {pings} that EPSG:{code} does not reach", remedy "--crs would choose another";
    automatic_crs(code, name) = "automatic-crs", Note, "eastings and northings are on EPSG:{code} ({name})",
        remedy "--crs would choose another";
}
