//! What the operator and the sonar have remarked on.

use swathe_format::Batch;
use swathe_model::{Mark, Position, Severity, Time, make};

use crate::records::{Annotation, AnnotationFields, Contact, ContactChange, ContactFields, SelfTestSummary};

pub(super) fn contact(time: Time, record: &Contact<'_>, out: &mut Batch) {
    let mut text = format!("contact {}", record.id);
    match record.change {
        ContactChange::MODIFIED => text += " modified",
        ContactChange::DELETED => text += " deleted",
        _ => {}
    }
    for part in
        [record.classification.text(), record.description.text()].iter().filter(|part| !part.is_empty())
    {
        text = format!("{text}: {part}");
    }
    let position = Position::from_radians(record.longitude, record.latitude)
        .filter(|_| record.valid.has(ContactFields::POSITION));
    out.push(make!(Mark { time: record.time.time().unwrap_or(time), position, text }));
}

pub(super) fn annotation(time: Time, record: &Annotation<'_>, out: &mut Batch) {
    let has = |fields| record.valid.has(fields);
    let position = Position::from_radians(record.longitude, record.latitude)
        .filter(|_| has(AnnotationFields::LATITUDE | AnnotationFields::LONGITUDE));
    let text = match has(AnnotationFields::TEXT) {
        true => record.text.text().into_owned(),
        false => format!("annotation {}", record.number),
    };
    let time = record.time.time().filter(|_| has(AnnotationFields::TIME)).unwrap_or(time);
    out.push(make!(Mark { time, position, text }));
}

pub(super) fn self_tests(record: &SelfTestSummary<'_>, out: &mut Batch) {
    if record.errors.total > 0 || record.fatal.total > 0 {
        out.notice(
            Severity::SonarFault,
            "the sonar's built-in tests report errors (see records 7021 and 7031)",
        );
    }
}
