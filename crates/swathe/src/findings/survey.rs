//! Findings about the vertical datum, the edits file and the patch test.

super::findings! {
    no_heights_for_separation() = "cannot-position", Error, "it holds no GNSS heights, which --separation needs",
        remedy "supply them with --nav";
    outside_separation(detections) = "outside-separation", Warning,
        "left out {detections} outside the separation model", remedy "give --separation a grid that covers them",
        concerns DEPTHS;
    outside_tide_zones(pings) = "outside-tide-zones", Warning, "left out {pings} outside every tide zone",
        remedy "extend the zones of --tide over the whole track", concerns DEPTHS;
    secondary_gauge(pings) = "secondary-gauge", Note,
        "the primary gauge has no record for {pings}, so the zone's next gauge was used",
        advice "give the primary gauge's whole record, if there is one", concerns DEPTHS;

    unmatched_edits(edits, row) = "unmatched-edits", Warning,
        "passed over {edits} of pings that it does not hold, the first in row {row} of --edits",
        advice "compare the edit with the ping, head, swath and time that `swathe convert` gives";
    all_pings_left_out() = "left-out-by-edits", Warning, "--edits leaves out all its pings",
        advice "nothing, if the whole line is to go";
    foreign_edits() = "unmatched-edits", Warning, "no edit of --edits is for these files",
        remedy "a converted or cut copy is another line than its original, and `swathe info` gives its fingerprint";

    refraction(curve, speed, sense) = "refraction", Warning,
        "the swaths curve {curve} at both edges, as if the water were {speed:.1} m/s {sense} than its profile, \
         which was kept out of the angles",
        remedy "give a fresh cast with --svp";
    line_levels(metres) = "line-levels", Note,
        "the lines lie at levels up to {metres:.2} m apart, which was kept out of the angles",
        remedy "check the tide and the draft";
}
