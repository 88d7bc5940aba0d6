//! The faults that message 40 reports.

use swathe_format::Batch;
use swathe_model::Severity;

use crate::records::{Status, Storage, TimeSync};

/// What each bit of the alerts stands for, from bit 0.
const ALERTS: [&str; 19] = [
    "its acquisition device was not found",
    "it has no network connection",
    "its password has expired",
    "an error in the file that it records",
    "an error on a serial port",
    "its clock is not synchronised, or is over 200 ms out",
    "it is out of the water, and pings more slowly",
    "its pulse per second is missing or has the wrong rate",
    "a message came with an old time",
    "a fault in a power amplifier",
    "a checksum fault",
    "its electronics are too hot to transmit",
    "a wiring error at the low-frequency preamplifier, which stops it transmitting",
    "a wiring error at the high-frequency preamplifier, which stops it transmitting",
    "it has no bathymetry calibration file",
    "an error in its configuration",
    "it has sensors on the network, but no pulse per second",
    "a sensor's own time disagrees with its time of arrival",
    "a network message was dropped",
];
/// The bit of the temperature's state that stops the sonar.
const TOO_HOT: u8 = 1 << 4;
/// The bits of that state for a temperature that cannot be right.
const IMPOSSIBLE_TEMPERATURE: u8 = 1 << 1 | 1 << 5;

/// What is wrong with the clock. Up to 300 ms is usual without a pulse per second, and is no fault.
fn clock_fault(sync: TimeSync) -> Option<&'static str> {
    match sync.get(TimeSync::STATE) {
        2 => Some("the sonar's time synchronisation was marginal: its clock may be 1 s out"),
        3 => Some("the sonar's time synchronisation was poor: its clock was 1 s or more out"),
        7 => Some("the sonar's time synchronisation failed: its clock had no source, or was far out"),
        _ => None,
    }
}

/// What is wrong with a serial port in this state. One that is idle or disabled is no fault.
fn port_fault(state: u8) -> Option<&'static str> {
    match state {
        2 | 3 | 8 | 11 => Some("a sensor port of the sonar could not be opened"),
        5 | 7 => Some("the sonar could not parse what came to a sensor port"),
        6 => Some("a sensor port of the sonar got too much data for its speed, so readings may lag"),
        13 => Some("a sensor's own time was over 1 s from the sonar's clock"),
        _ => None,
    }
}

pub(super) fn report(status: &Status<'_>, out: &mut Batch) {
    let storage = status.storage.has(Storage::DRIVE_ERROR) || status.storage.has(Storage::WRITE_ERROR);
    let pulse = status.time_sync.has(TimeSync::PULSE_FAULT);
    let flagged = [
        (status.self_test.0 != 0, "the sonar failed a self-test"),
        (storage, "the sonar could not write to its disk"),
        (pulse, "the sonar's pulse per second failed, so its clock may drift"),
        (status.overflows != 0, "the sonar's buffers overflowed, so pings may be missing"),
        (status.temperature_state & TOO_HOT != 0, "the sonar was too hot to ping"),
        (status.temperature_state & IMPOSSIBLE_TEMPERATURE != 0, "the sonar's thermometer was out of range"),
    ];
    let flagged = flagged.into_iter().filter(|(raised, _)| *raised).map(|(_, text)| text);
    let ports = status.serial_ports.into_iter().flat_map(|pair| [pair & 0xf, pair >> 4]);
    for text in flagged.chain(clock_fault(status.time_sync)).chain(ports.filter_map(port_fault)) {
        out.notice(Severity::SonarFault, text);
    }
    for (_, alert) in (0..).zip(ALERTS).filter(|(bit, _)| status.alerts >> bit & 1 == 1) {
        out.notice(Severity::SonarFault, format!("the sonar reports: {alert}"));
    }
}
