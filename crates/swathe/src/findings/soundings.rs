//! Findings about soundings, the speed of sound and the vertical datum.

super::findings! {
    no_heights() = "cannot-position", Error, "it holds no GNSS heights, which --ellipsoid needs",
        remedy "supply them with --nav";
    unplaced_soundings(pings, lack) = "unplaced-pings", Warning,
        "left out the soundings of {pings}, for lack of {lack} at their times",
        advice "give post-processed navigation with --nav, or run that part of the line again";
    lost_detections(detections) = "lost-detections", Warning,
        "left out {detections} whose travel time or angles give no point, or whose echoes came after the motion data end",
        advice "look at the sonar's gates, and at the speed of sound";
    wild_swaths(pings) = "wild-ranges", Note,
        "flagged the soundings of {pings} whose ranges are far from those of the pings around",
        advice "nothing: they are left out";
    cleaned_across_lines(soundings) = "cleaned-across-lines", Note,
        "flagged {soundings} that other lines contradict, as --clean-across-lines and --surface cube do",
        advice "restore those that are true with --edits, or keep them all with --keep-outliers";
    mixed_datums(own, other, file) = "mixed-datums", Warning, "its depths are below {own}, but those of {file} below {other}",
        remedy "--tide would put them all on one datum", concerns DEPTHS;
    many_flagged(share) = "many-flagged", Warning, "{share}% of its detections are flagged or give no sounding",
        remedy "look at the flags with `swathe convert`, and at the gates and the sonar's power";
    sonar_flags(share) = "many-flagged", Warning, "the sonar's own quality flags reject {share}% of its detections",
        remedy "--ignore-sonar-flags would disregard them, which is right if its software numbers them otherwise";
    lacks_frequency(kilohertz, held) = "cannot-position", Error,
        "it has no soundings at {kilohertz} kHz, only at {held}", remedy "give another --frequency, or none";
    other_frequencies(used, others) = "other-frequencies", Note,
        "the soundings at {used} were used, and not those at {others}", remedy "--frequency would choose them",
        concerns SOUNDINGS;
    head_tilt(head, roll) = "head-tilt", Note,
        "head {head} was rolled by {roll:.1} degrees, the tilt that was set in the sonar",
        remedy "--vessel would replace it";
    tilt_disagrees(head, roll, tilt) = "tilt-disagrees", Warning,
        "head {head} was given a roll of {roll:.1} degrees, but the tilt that was set in the sonar is a roll of {tilt:.1}",
        remedy "a roll in --vessel must include the tilt";
    borrowed_mounting(head) = "borrowed-mounting", Warning,
        "head {head} has no mounting of its own, so another head's was used", remedy "--vessel would supply it";
    unused_head_table(head) = "unused-vessel-table", Warning,
        "[head.{head}] was not used, as no ping is from head {head}",
        advice "give the files of every head, and see which head each is with `swathe convert --table pings`";
    unused_navigation_table() = "unused-vessel-table", Warning, "[navigation] was not used",
        remedy "it describes the point that --nav gives";
    soundings_disagree(share, metres) = "soundings-disagree", Warning,
        "in {share}% of the pings, the soundings that the file holds are about {metres:.1} m from those that its raw data \
         give, so a mounting, the draft or the cast is missing or wrong",
        remedy "--corrected-soundings would use the file's, and --vessel and --svp would correct the others";
    backscatter_scales(shift) = "backscatter-scales", Note,
        "its backscatter is of another kind or frequency than that of other files, so it was moved by {shift:+.0} dB to \
         their mean level",
        remedy "map it apart to keep its own";
    corrected_soundings() = "corrected-soundings", Note,
        "the soundings are as the recording software corrected them; no draft, profile or tide was applied",
        advice "nothing, if the recording software's corrections were right";
    sonars_own_soundings(pings) = "corrected-soundings", Note,
        "the soundings of {pings} are as they were recorded, with the draft, motion and profile of that time",
        advice "nothing, if those were right";
    no_motion(motion) = "no-motion", Warning, "no {motion} was recorded, so it was taken as zero",
        remedy "--nav would supply it";

    no_profile() = "no-profile", Warning, "no sound-speed profile, so rays were taken as straight",
        remedy "--svp would supply one";
    no_sound_speed() = "no-sound-speed", Warning, "no speed of sound was recorded, so 1500 m/s was assumed",
        remedy "--svp would supply it";
    shallow_profile() = "shallow-profile", Warning,
        "the seabed is deeper than the sound-speed profile, which was extended with its last speed",
        remedy "give a deeper cast with --svp";
    surface_sound_speed(apart, pings) = "surface-sound-speed", Warning,
        "the speed of sound at the sonar is up to {apart:.1} m/s from the profile there in {pings}, and was spliced into it",
        remedy "check the probe, or give a newer cast with --svp";
    old_profile(days) = "old-profile", Warning, "the cast in use was taken {days:.0} days from the survey",
        remedy "give a nearer one with --svp";
    implausible_profile(speed, depth) = "implausible-profile", Warning,
        "a cast has speeds that water cannot, such as {speed:.1} m/s at {depth:.1} m, which are left out",
        remedy "check the unit of the cast, and give a good one with --svp", concerns RAYS | REFRACTION | RAW;

    vehicle_depth() = "vehicle-depth", Note, "depths include the recorded depth of the vehicle, and no heave",
        remedy "--draft would treat it as afloat";
    no_draft() = "no-draft", Warning, "no draft, so depths are below the transducer",
        remedy "--draft or --vessel would supply it", concerns DEPTHS;
    negative_draft(metres) = "negative-draft", Warning, "the transducer was put {metres:.2} m above the water",
        remedy "--draft is its depth below the water line, so give it as a positive number", concerns DEPTHS;
    recorded_tide() = "recorded-tide", Note, "the tide that was recorded in the file was applied",
        remedy "--tide would replace it", concerns DEPTHS;
    no_tide() = "no-tide", Warning, "no tide, so depths are below the water surface at the time",
        remedy "--tide or --ellipsoid would refer them to a datum", concerns DEPTHS;

    section_without_draft() = "no-draft", Warning,
        "neither a draft nor the depth of a vehicle is recorded, so depths do not count from the surface",
        remedy "--draft or --vessel would supply it";
    section_without_heave() = "no-heave", Warning, "no heave is recorded, so none was taken out",
        remedy "--nav would supply it";
    section_without_roll() = "no-attitude", Warning, "no usable roll is recorded, so the vessel was taken as level",
        remedy "--nav would supply it";
    section_without_sound_speed(speed, option) = "no-sound-speed", Warning,
        "no speed of sound is recorded, so depths stand for {speed} m/s", remedy "{option} would supply it";
    unplaced_section_pings(pings) = "unplaced-pings", Warning,
        "left out {pings} in a gap of the motion, the depth or the tide", remedy "--uncorrected would draw them";
    wild_section_pings(pings) = "wild-ranges", Note, "left out {pings} with no samples or an impossible range",
        advice "nothing: they are left out";
}
