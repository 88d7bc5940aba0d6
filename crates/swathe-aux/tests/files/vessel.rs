use swathe_aux::{Accuracy, Error, Vessel};
use swathe_model::{Installation, Mount, make};

use crate::{as_saved, assert_refused};

fn read(text: &str) -> Result<Vessel, Error> {
    Vessel::from_bytes(text.as_bytes())
}

/// What a sonar's file might state, with `text` applied for `head`.
fn applied(text: &str, head: u32) -> Installation {
    let mount = make!(Mount { offset: [1.0, 2.0, 3.0], roll: 0.1, pitch: 0.2, yaw: 0.3 });
    let mut installation = make!(Installation {
        transmitter: mount,
        receiver: mount,
        motion: mount,
        antenna: [4.0, 5.0, 6.0],
        water_line: Some(0.5),
        position_latency: 0.25,
        motion_latency: 0.125,
    });
    read(text).unwrap().apply(&mut installation, head);
    installation
}

#[test]
fn the_template_states_nothing_until_it_is_filled_in() {
    assert_eq!(read(Vessel::TEMPLATE), Ok(Vessel::default()));
    let is_key = |line: &&str| {
        line.split_once(" = ").is_some_and(|(key, _)| !key.contains(' ') && key != "water_line")
    };
    let lines = Vessel::TEMPLATE.lines().map(|line| line.strip_prefix("# ").filter(is_key).unwrap_or(line));
    let vessel = read(&lines.collect::<Vec<_>>().join("\n")).unwrap();
    let [roll, pitch, heading, beam_angle] =
        [0.02, 0.02, 0.1, 0.05].map(|degrees: f64| Some(degrees.to_radians()));
    let [position, height, heave, latency, lever_arm] = [0.5, 0.05, 0.05, 0.005, 0.02].map(Some);
    let [draft, tide, surface_sound_speed, profile_sound_speed, range] =
        [0.03, 0.05, 0.25, 1.0, 0.02].map(Some);
    let expected = make!(Accuracy {
        position,
        height,
        roll,
        pitch,
        heading,
        heave,
        latency,
        lever_arm,
        draft,
        tide,
        surface_sound_speed,
        profile_sound_speed,
        range,
        beam_angle
    });
    assert_eq!((vessel.accuracy(), vessel.navigation_point()), (expected, Some([0.0; 3])));
}

#[test]
fn each_key_changes_only_itself() {
    type Change = fn(&mut Installation);
    let changes: [(&str, Change); 9] = [
        ("head.transmitter.forward = 9", |it| it.transmitter.offset[0] = 9.0),
        ("head.1.receiver.yaw = 180", |it| it.receiver.yaw = std::f64::consts::PI),
        ("motion.pitch = -2", |it| it.motion.pitch = -2f64.to_radians()),
        ("motion.latency = 0.01", |it| it.motion_latency = 0.01),
        ("antenna.down = -9", |it| it.antenna[2] = -9.0),
        ("antenna.latency = 0.3", |it| it.position_latency = 0.3),
        ("tow_point.starboard = 2", |it| it.tow_point = Some([0.0, 2.0, 0.0])),
        ("water_line = -1", |it| it.water_line = Some(-1.0)),
        ("head.2.roll = 30\naccuracy.tide = 1\nnavigation.down = 1", |_| {}),
    ];
    for (text, change) in changes {
        let mut expected = applied("version = 1", 0);
        change(&mut expected);
        assert_eq!(applied(text, 0), expected, "{text}");
    }
}

#[test]
fn the_most_particular_key_counts() {
    let text = "[head]\ndown = 1\nreceiver.down = 2\n[head.2]\ndown = 3\ntransmitter.down = 4";
    let downs =
        [0, 1].map(|head| applied(text, head)).map(|it| [it.transmitter.offset[2], it.receiver.offset[2]]);
    assert_eq!(downs, [[1.0, 2.0], [4.0, 3.0]]);
}

#[test]
fn the_draft_is_the_depth_of_the_sonar() {
    assert_eq!(applied("draft = 2", 0).water_line, Some(-1.0));
    assert_eq!(applied("draft = 2\nhead.down = 0.5", 0).water_line, Some(1.5));
}

#[test]
fn it_reads_however_it_is_saved() {
    let text = "version = 1\ndraft = 0.5 # ± 3 cm\n[tow_point]\nforward = -12.25\n";
    let typed = [
        text.replace('.', ","),
        text.replace("0.5", ".5"),
        text.replace("0.5", "\u{201c}0.5\u{201d}"),
        text.replace('_', "-"),
    ];
    for bytes in as_saved(text).into_iter().chain(typed.map(Into::into)) {
        let mut installation = Installation::default();
        Vessel::from_bytes(&bytes).unwrap().apply(&mut installation, 0);
        assert_eq!((installation.water_line, installation.tow_point), (Some(0.5), Some([-12.25, 0.0, 0.0])));
    }
}

#[test]
fn an_unknown_key_suggests_the_right_one() {
    assert_refused(read("\n\ndraught = 1"), 3, &["\"draught\"", "`draft`"]);
    assert_refused(read("[head]\nstarbord = 1"), 2, &["in [head]", "`starboard`"]);
    assert_refused(read("[antenna]\nz = 1"), 2, &["`down`"]);
    assert_refused(read("[head.1]\nheading = 1"), 2, &["`yaw`"]);
    assert_refused(read("[mru]"), 1, &["`motion`"]);
    assert_refused(read("[head2]"), 1, &["`head.2`"]);
    assert_refused(read("[head.0]"), 1, &["from 1 to 8"]);
    assert_refused(read("[head]\ndraft = 1"), 2, &["at the top"]);
    assert_refused(read("roll = 1"), 1, &["[head]"]);
    assert_refused(read("[tow_point]\nmass = 1"), 2, &["forward, starboard, down"]);
    assert_refused(read("antenna = [1, 2, 3]"), 1, &["[antenna]", "forward = "]);
}

#[test]
fn wrong_values_and_later_versions_are_refused() {
    assert_refused(read("novelty = 1\nversion = 2"), 2, &["version 2", "update"]);
    assert_refused(read("draft = 600"), 1, &["0 and 30 m"]);
    assert_refused(read("[motion]\nlatency = 20"), 2, &["-5 and 5 s"]);
    assert_refused(read("accuracy.roll = -1"), 1, &["0 and 10 degrees"]);
    for value in ["nan", "inf", "true", "[1]", "\"deep\""] {
        assert_refused(read(&format!("draft = {value}")), 1, &["not a number"]);
    }
    assert_refused(read("# boat\r\n\r\ndraft = 2 ft"), 3, &["\"draft = 2 ft\"", "no unit"]);
    assert_refused(read("draft = 1\nwater_line = 1"), 2, &["keep one"]);
    assert_refused(read("draft = 1\nDraft = 2"), 2, &["twice"]);
    assert_refused(read(""), 0, &["empty"]);
}

#[test]
fn size_and_nesting_are_limited() {
    assert_refused(read(&"# ...\n".repeat(20_000)), 0, &["at most 65536"]);
    assert_refused(read(&format!("a = {}", "[\n".repeat(30_000))), 33, &["nested"]);
    assert_refused(read(&format!("{}a = 1", "a.".repeat(30_000))), 1, &["nested"]);
    // A # in a string hides the rest of its line from that count.
    assert!(read(&format!("a = ['#', {}", "[".repeat(60_000))).is_err());
    assert!(read(&format!("'#'.{}a = 1", "a.".repeat(30_000))).is_err());
}

#[test]
fn a_written_file_states_the_same_and_the_angles_that_were_set() {
    use swathe_aux::MountAngle;

    let text = "draft = 1.5\n[head]\npitch = 9\n[head.receiver]\nroll = 1\ndown = 2\n\
                [motion]\nlatency = 0.01\nyaw = 1e-7\n[antenna]\ndown = -4\n[accuracy]\nroll = 0.02";
    let mut vessel = Vessel::from_bytes(text.as_bytes()).unwrap();
    assert_eq!(Vessel::from_bytes(vessel.to_string().as_bytes()).unwrap(), vessel);

    vessel.set_angle(None, MountAngle::Roll, [2.0, 2.0]);
    vessel.set_angle(Some(1), MountAngle::Pitch, [3.0, 4.0]);
    vessel.set_position_latency(0.25);
    let vessel = Vessel::from_bytes(vessel.to_string().as_bytes()).unwrap();
    for (head, pitches) in [(0, [9.0, 9.0]), (1, [3.0, 4.0])] {
        let mut found = swathe_model::Installation::default();
        vessel.apply(&mut found, head);
        assert_eq!([found.transmitter.roll, found.receiver.roll], [2f64.to_radians(); 2]);
        assert_eq!([found.transmitter.pitch, found.receiver.pitch], pitches.map(f64::to_radians));
        assert_eq!([found.position_latency, found.antenna[2], found.receiver.offset[2]], [0.25, -4.0, 2.0]);
    }
}
