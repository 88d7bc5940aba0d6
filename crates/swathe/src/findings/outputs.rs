//! Findings about options, project files and outputs.

super::findings! {
    unused_options(job, options) = "unused-options", Warning, "{job} makes no use of {options}",
        advice "leave them out, or see in docs/options.md what they are for";
    not_applied(option) = "not-applied", Warning, "{option} does not change raw data",
        remedy "give it again when the output is processed";
    unmatched_line(pattern) = "unmatched-line", Warning, "no input matches the [[line]] for \"{pattern}\"",
        remedy "mend its pattern, or take it out of the project";
    left_out_by_project() = "left-out", Note, "left out, as the project says", advice "nothing";
    project_kept(file, other) = "project-kept", Note,
        "{file} was given or has been changed, so it was kept, and this run's project is {other}", advice "nothing";
    removed_output() = "removed-output", Note, "removed, as it was made by the last run and not by this one",
        advice "nothing";

    nothing_to_map(cause) = "nothing-to-map", Note, "{cause}", advice "nothing, if it was not meant to be mapped";
    other_pictures(picture, others) = "other-pictures", Note, "drew \"{picture}\"; it also has {others}",
        advice "draw the others with those options";

    not_held(output, data) = "not-held", Note, "{output} could not hold: {data}", advice "keep the raw files";
    holds_nothing_wanted(data) = "left-out", Note, "left out, as it holds no {data}",
        advice "convert it to a format that holds its data";
    flagged_left_out(soundings) = "left-out", Note, "left out {soundings}",
        remedy ".csv, or --columns, would keep them";
    unplaced_marks(marks) = "left-out", Warning, "left out {marks} with no position",
        remedy "a table of marks would hold them";
    empty_table(table) = "empty", Warning, "the table of {table} has no rows",
        advice "see what the files hold with `swathe info`";
    channel_chosen(channel, channels) = "channel", Note, "the channel \"{channel}\" was written",
        remedy "--channel can choose from {channels}";
    several_frequencies() = "channel", Note,
        "the output holds several frequencies, and some readers, such as MB-System, take only the first two channels",
        remedy "--channels would write one frequency";
    resampled(interval) = "resampled", Note, "traces were resampled to one interval, of {interval:.3} microseconds",
        advice "convert the files one by one to keep their own intervals";
    fractional_interval(interval) = "fractional-interval", Note,
        "the interval of {interval:.4} microseconds is exact only in the field of revision 2, and older readers \
         will take it as {interval:.0}",
        remedy "--whole-microseconds would resample for them";
    unplaced_traces(traces, cause) = "unplaced-pings", Warning, "wrote {traces} without coordinates: {cause}",
        advice "give post-processed navigation with --nav";
    unusable_traces(traces) = "skipped", Warning,
        "left out {traces} with no samples, or an impossible interval or delay",
        advice "look at those records with `swathe dump`";

    crossline_check(share, order) = "crossline-check", Warning,
        "only {share} of the soundings compared between lines agree within the limit of IHO {order}, and 95% must",
        remedy "the report shows at which beam angles, and `swathe calibrate` looks for the cause";

    damage_left_out(spans, bytes, offset, reason) = "damage", Warning,
        "left out {spans} of {bytes} in all; the first is at byte {offset}: {reason}",
        advice "copy it again from the recorder if you can";
    undecodable_kept(records, offset, reason) = "damage", Warning,
        "kept {records} that cannot be decoded; the first is at byte {offset}: {reason}",
        advice "copy it again from the recorder if you can";
    oversize() = "oversize", Note, "it is larger than --split-size, as its pings need that much setup and navigation",
        advice "give a larger --split-size";
    repeated_records(records) = "repeated-records", Note, "wrote only once {records} that several inputs hold",
        advice "nothing";
    head_not_kept() = "head-not-kept", Warning,
        "its name says that it is of the second head, which the copy does not, so its pings may be taken for the first's",
        remedy "copy it alone to a name that starts alike, or join the heads with `swathe convert`";
    stale_output() = "stale-output", Warning, "it was there before, and is no part of this split",
        advice "remove it before you process the folder";
    absent_record_type(name) = "record-type", Note, "no input has any {name}",
        advice "see the types that they hold with `swathe info`";
    needed_record_type(name) = "record-type", Note, "{name} was not dropped, as a file needs it", advice "nothing";
}
