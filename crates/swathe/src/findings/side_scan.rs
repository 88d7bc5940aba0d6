//! Findings about side-scan: its place, its altitude and its samples.

super::findings! {
    side_scan_without_position(pings) = "unplaced-pings", Warning,
        "left out {pings}, for lack of a position at the time", remedy "--nav would supply it", concerns TOWING;
    side_scan_without_heading(pings) = "unplaced-pings", Warning,
        "left out {pings}, for lack of a heading or a course", remedy "--nav would supply it", concerns TOWING;
    wild_times(pings) = "wild-times", Warning, "left out {pings} with a time that does not fit those around it",
        advice "look at the recorder's clock", concerns TOWING;
    wild_side_scan_ranges(pings) = "wild-ranges", Note,
        "left out {pings} with a range that does not fit those around it", advice "nothing: they are left out";
    too_wide(pings, factor) = "wild-ranges", Note, "left out {pings} with more than {factor} times the usual range",
        advice "nothing: they are left out";
    wild_readings(pings) = "wild-readings", Note,
        "a wild heading, pitch, depth, cable out or layback was passed over in {pings}",
        advice "nothing: the readings around it were used", concerns TOWING;
    heading_gaps(pings) = "heading-gaps", Warning, "the course stood in for the heading of {pings}",
        remedy "--nav would supply it", concerns SONAR_HEADING;
    steady_pitch(pings) = "steady-pitch", Note,
        "the steady part of the pitch was not applied, which moves {pings} more than 0.5 m along the track",
        remedy "--steady-pitch would apply it", concerns FOOTPRINT;

    no_seabed(pings) = "no-seabed", Warning, "left out {pings} with an altitude beyond the range",
        remedy "--altitude tracked would ignore a recorded one", concerns MOSAIC;
    no_recorded_altitude() = "no-altitude", Note, "no altitude was recorded",
        advice "nothing: the seabed is tracked in the echoes; see how well with `swathe waterfall`";
    tracked_altitude(pings) = "tracked-altitude", Note,
        "the altitude is missing from {pings}, so the first return was tracked",
        remedy "--altitude recorded with --default-altitude would set one", concerns ALTITUDE;
    wrong_altitude(pings) = "wrong-altitude", Warning,
        "the recorded altitude of {pings} is more than 10% from the first return or from those around it, and was \
         replaced",
        remedy "--altitude recorded would not track the seabed", concerns ALTITUDE;
    wild_altitude(pings) = "wrong-altitude", Warning,
        "the recorded altitude of {pings} does not fit those around it, and was replaced by theirs",
        advice "look at the bottom track with `swathe waterfall --bottom`", concerns ALTITUDE;
    no_altitude(pings) = "no-altitude", Warning,
        "the altitude of {pings} could not be found, so slant range was taken as ground range",
        remedy "--default-altitude would supply one", concerns ALTITUDE;

    turns_left_out(pings) = "turns-left-out", Note, "left out {pings} in turns",
        advice "nothing: --max-turn-rate asked for it", concerns MOSAIC;
    not_draped(pings) = "not-draped", Warning, "there is no bathymetry under {pings}, so the seabed was taken as level",
        remedy "--drape-on with a GeoTIFF that covers the line would supply it", concerns MOSAIC;
    drape_taken_as_depths() = "drape-sign", Note,
        "the band of the bathymetry is named neither depth nor elevation and is positive, so it was taken as depth",
        remedy "name it elevation if it is that", concerns MOSAIC;
    beyond_web_mercator(name) = "beyond-web-mercator", Warning,
        "{name} was not written, since its tiles end at 85 degrees of latitude", advice "use the GeoTIFF";

    no_layback(pings) = "no-layback", Warning,
        "layback and cable out are missing from {pings}, so the sonar was taken not to be towed",
        remedy "--layback or --cable-out would put it astern", concerns TOWING;
    recorded_layback(pings) = "recorded-layback", Note, "the recorded layback was applied to {pings}",
        remedy "--layback would replace it", concerns TOWING;
    cable_layback(pings) = "cable-layback", Note,
        "the layback of {pings} is that of a straight cable down to the towfish",
        remedy "--layback would replace it", concerns TOWING;
    level_cable_layback(pings) = "cable-layback", Warning,
        "the depth of the towfish was not recorded, so the layback of {pings} is the whole length of the cable",
        remedy "--layback would replace it", concerns TOWING;
    no_tow_point() = "no-tow-point", Note, "no tow point, so layback counts from the vessel's reference point",
        remedy "--vessel would supply it", concerns TOWING;
    layback_twice() = "layback-twice", Warning,
        "the file says that its positions are already the sonar's, and layback was applied all the same",
        remedy "leave out --layback and --cable-out if that is so", concerns TOWING;

    side_scan_without_sound_speed(pings) = "no-sound-speed", Warning,
        "the speed of sound is missing from {pings}, so ranges stand for 1500 m/s",
        remedy "--sound-speed would supply it";
    compressed_samples(pings) = "compressed-samples", Warning,
        "the samples of {pings} are compressed by a law that is not known, and were taken as amplitudes",
        remedy "--db-per-count would expand them", concerns ECHO_LEVELS;
}
