//! The remote-control commands, and the records of control and status.

use swathe_s7k::{
    commands::{self, Command, ErrorCode},
    records::{
        Acknowledge, BuiltInTests, CalibrationStatus, CommonSettings, Configuration, ConfiguredDevice,
        EventMessage, HardwareConfiguration, LockStatus, MatchFilterSettings, Mb2Status, NotAcknowledge,
        Parameters, RecorderStatus, RecorderUpdate, RemoteControl, SelfTest, SourceVersion, SubscribedClient,
        SystemEvent, TestedBoard, VelocityFiltering,
    },
};
use swathe_testkit::{check_generated, check_round_trips, record_table};
use swathe_wire::{Detail, Field, Record};

/// Commands by the bytes that the specification's tables add up to, lists and choices left out.
const SIZES: &[(usize, &[u32])] = &[
    (0, &[1203]),
    (1, &[1000, 1001, 1052, 1099, 1100, 1101, 1102, 1107, 1109, 1114, 1201, 1204, 1610, 14003]),
    (2, &[1002, 1039, 1043, 1048, 1206, 1211, 1602, 1603, 1609]),
    (4, &[1003, 1004, 1005, 1006, 1007, 1008, 1009, 1011, 1014, 1026, 1040, 1046, 1050, 1051, 1056]),
    (4, &[1116, 1121, 1122, 1502, 1607, 1608, 7041, 7042, 10003, 10005, 10008, 14001, 14005, 14006]),
    (6, &[1209]),
    (8, &[1017, 1021, 1022, 1027, 1035, 1038, 1044, 1054, 1055, 1103, 7011]),
    (8, &[10001, 10004, 10007, 10014, 10021, 10022, 14004, 14007]),
    (10, &[1111, 7610, 7614]),
    (12, &[1016, 1033, 1041, 1045, 1053, 1118, 1123, 1402, 10016]),
    (16, &[1400]),
    (19, &[1113]),
    (20, &[1010, 1047, 1115, 1604, 10024, 14002]),
    (24, &[1020, 1034]),
    (28, &[1117]),
    (31, &[1037]),
    (34, &[1019]),
    (40, &[10023]),
    (84, &[10020]),
    (256, &[1207]),
    (260, &[1200]),
    (266, &[1202]),
    (398, &[1606]),
    (512, &[1208]),
    (518, &[1601]),
    (768, &[1605]),
    (774, &[1600]),
];

#[test]
fn every_command_has_the_size_of_its_table() {
    let mut expected: Vec<_> =
        SIZES.iter().flat_map(|(size, ids)| ids.iter().map(|id| (*id, *size))).collect();
    expected.sort_unstable();
    let size = |id, shape: swathe_wire::Shape| {
        if matches!(id, 1002 | 7041) { shape.size() } else { shape.full_size() }
    };
    let found: Vec<_> = Command::TABLE.iter().map(|info| (info.kind, size(info.kind, info.shape))).collect();
    assert_eq!(found, expected);
    assert_eq!(found.len(), 108);
    assert_eq!((commands::AutopilotLimits::SHAPE.size(), commands::AutopilotRow::SHAPE.size()), (60, 48));
}

#[test]
fn records_have_the_sizes_of_their_tables() {
    let found = [
        (Configuration::SHAPE, 12),
        (ConfiguredDevice::SHAPE, 80),
        (MatchFilterSettings::SHAPE, 88),
        (HardwareConfiguration::SHAPE, 8),
        (TestedBoard::SHAPE, 136),
        (SelfTest::SHAPE, 79),
        (SourceVersion::SHAPE, 32),
        (SystemEvent::SHAPE, 22),
        (EventMessage::SHAPE, 14),
        (RecorderStatus::SHAPE, 586 + 5 * 4),
        (SubscribedClient::SHAPE, 780),
        (RecorderUpdate::SHAPE, 303),
        (CalibrationStatus::SHAPE, 854),
        (Mb2Status::SHAPE, 2088),
        (RemoteControl::SHAPE, 24),
        (Acknowledge::SHAPE, 20),
        (NotAcknowledge::SHAPE, 24),
        (CommonSettings::SHAPE, 543),
        (VelocityFiltering::SHAPE, 9),
        (LockStatus::SHAPE, 38),
    ];
    for (index, (shape, size)) in found.into_iter().enumerate() {
        assert_eq!(shape.full_size(), size, "row {index}");
    }
    let offsets = ["motion_latency", "mode", "water_temperature", "ping_sequence"];
    assert_eq!(offsets.map(|name| CommonSettings::SHAPE.offset_of(name).unwrap()), [35, 47, 131, 152]);
}

fn control(id: u32, parameters: &[u8]) -> Vec<u8> {
    [&id.to_le_bytes()[..], &[9, 0, 0, 0], &[0; 16], parameters].concat()
}

fn shown(id: u32, parameters: &[u8]) -> String {
    let bytes = control(id, parameters);
    RemoteControl::decode(&bytes).unwrap().command.value().to_json(Detail::Full)
}

#[test]
fn every_command_encodes_back_inside_a_7500() {
    check_round_trips(Command::TABLE, |id, parameters| {
        let bytes = control(id, parameters);
        let record = RemoteControl::decode(&bytes).ok()?;
        assert!(matches!(&record.command, Parameters::Known(command) if command.kind() == id));
        Some(record.to_bytes()[24..].to_vec())
    });
}

#[test]
fn a_7500_shows_its_command() {
    assert_eq!(shown(1003, &50f32.to_le_bytes()), r#"{"name":"Range","fields":{"range":50.0}}"#);
    assert_eq!(shown(1483, &[1, 2]), r#"{"length":2,"hex":"0102"}"#);
    assert_eq!(
        shown(1053, &[2, 0, 0, 127, 0x59, 0x1b, 1, 0, 1, 0, 0, 0, 0x73, 0x1b, 0, 0]),
        r#"{"name":"Add feed","fields":{"to":{"address":"127.0.0.2","port":7001,"#.to_owned()
            + r#""transport":{"value":1,"name":"TCP"}},"count":1,"records":[7027]}}"#
    );
}

#[test]
fn a_choice_decides_the_field_behind_it() {
    assert!(shown(1002, &[12, 0, 0, 0, 0x80, 0x3f]).ends_with(r#""frequency":1.0}}"#));
    assert!(shown(1002, &[13, 0, 1, 0]).ends_with(r#""on":1}}"#));
    assert!(shown(7041, &[1, 0, 2, 0, 0, 0, 0x80, 0x3f]).ends_with(r#""multiplier":1.0}}"#));
    assert!(shown(7041, &[1, 0, 8, 0, 0, 4, 0, 0]).ends_with(r#""max_samples":1024}}"#));
}

#[test]
fn a_command_without_parameters_gets_an_empty_byte() {
    let record = RemoteControl::new(commands::StartPinging::default().into(), 9, [0; 2]);
    assert_eq!(record.to_bytes(), control(1100, &[0]));
}

#[test]
fn a_count_that_overruns_a_command_is_placed_in_its_record() {
    let error = RemoteControl::decode(&control(1051, &[0xff; 8])).unwrap_err();
    assert_eq!((error.offset(), error.field().as_str()), (28, "command.records"));
}

#[test]
fn error_codes_have_their_names() {
    let names = [28672, 28684, 28687, 28751, 28757, 28929, 28945, 31129].map(|code| ErrorCode(code).name());
    let expected = [
        "SYSTEM_NOT_READY",
        "REMOTE_COMMAND_DENIED",
        "REMOTE_BROADCAST_NO_SYSTEM",
        "REMOTE_BROADCAST_FAILED",
        "SYSTEM_EVENT_NOT_LOGGED",
        "RDR_BUSY",
        "RDR_FAILURE",
        "UNKNOWN_ERROR",
    ];
    assert_eq!(names, expected.map(Some));
}

#[test]
fn a_self_test_shows_each_of_its_labels() {
    let mut bytes = vec![0; 2 + 136 + 79];
    (bytes[0], bytes[2 + 102]) = (1, 1);
    bytes[140..][..19].copy_from_slice(b"PA5V\x005.02\0[4.9;5.1]");
    let shown = BuiltInTests::decode(&bytes).unwrap().value().to_json(Detail::Full);
    assert!(shown.contains(r#""labels":{"name":"PA5V","value":"5.02","range":"[4.9;5.1]"}"#), "{shown}");
}

#[test]
fn the_table_of_commands_is_current() {
    let table = record_table(Command::TABLE, |id| id.to_string());
    check_generated("docs/formats/s7k-commands.md", "commands", &table);
}
