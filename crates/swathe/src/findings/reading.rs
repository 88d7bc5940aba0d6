//! Findings about files, their records, and the times and numbers of their pings.

super::findings! {
    damage(spans, bytes, offset, reason) = "damage", Warning,
        "skipped {spans} of {bytes} in all; the first is at byte {offset}: {reason}",
        advice "copy it again from the recorder if you can; the rest is read as it is, and `swathe copy` writes a \
                clean file";
    checksums(kind) = "checksums", Note,
        "records of type {kind} have wrong checksums, as some recorders write them, and were used all the same",
        advice "nothing, unless the values of those records look wrong in `swathe dump`";
    sonar_fault(what_the_sonar_reported) = "sonar-fault", Warning, "{what_the_sonar_reported}",
        advice "look at those pings, and have the sonar seen to if it goes on";
    skipped(what_could_not_be_decoded) = "skipped", Warning, "{what_could_not_be_decoded}",
        advice "export those data again from the recording software, in a form that is not compressed or private";
    assumed(what_was_assumed_in_reading) = "assumed", Note, "{what_was_assumed_in_reading}",
        advice "hold the result against a feature that you know";
    lost_records(records, reason) = "lost-records", Warning, "{records} lost: {reason}",
        advice "look at the network, and leave out the large records that you do not need";
    passed_over(name, kind, remedy) = "passed-over", Note, "{name} was passed over, as it looks like {kind}",
        remedy "{remedy}";
    no_such_channel(choices, channels) = "no-channel", Warning, "it has no channel {choices}",
        remedy "--channels can choose from {channels}";
    duplicate_file(original) = "duplicate", Warning, "left out, as all its pings are in {original} too",
        advice "give only one of the two";
    duplicate_pings(pings, original) = "duplicate", Warning, "left out {pings} that {original} holds too",
        advice "nothing, if the files were meant to overlap";

    no_pings() = "no-pings", Warning, "it holds no pings", advice "see what it does hold with `swathe info`";
    dropped_pings(pings, places, number) = "dropped-pings", Warning,
        "the numbers skip {pings} in {places}, first after ping {number}",
        advice "look for holes in the coverage, and at the recorder's disk and network";
    incomplete_pings(part, pings) = "incomplete-pings", Note, "it lacks {part} in {pings}",
        advice "nothing if the channels ping at different rates; else look at the recorder's disk and network";
    time_gaps(times, seconds, number, time) = "time-gaps", Warning,
        "the pings pause {times}, first by {seconds:.1} s after ping {number} at {time:.1}",
        advice "look for a hole in the coverage there";
    time_jumps(times, seconds, number, time) = "time-jumps", Warning,
        "the clock steps back {times}, first by {seconds:.1} s after ping {number} at {time:.1}",
        remedy "cut the file at the jump with `swathe copy --pings`, and synchronise the recorder's clock";
    implausible_date(year, pings, time) = "implausible-date", Warning,
        "the date is before {year} in {pings}, such as {time:.0}",
        remedy "set the recorder's clock, since a tide, casts and --nav are matched by time and will not fit";
}
