//! Options as the flags of a command.

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::{Declaration, Field, Kind, Options, RESOURCES};

/// The flag for an option, whose default is the value of `field`.
pub(super) fn flag(declared: &Declaration, field: &dyn Field) -> Arg {
    let flag = Arg::new(declared.name)
        .long(declared.key())
        .short(declared.short)
        .help(declared.help())
        .help_heading(declared.heading);
    if field.kind() == Kind::Switch {
        return flag.action(ArgAction::SetTrue);
    }
    let flag = flag
        .value_name(declared.value_name)
        .value_parser(field.parser())
        .action(if field.is_list() { ArgAction::Append } else { ArgAction::Set })
        .value_delimiter(declared.commas.then_some(','))
        .allow_hyphen_values(declared.hyphens)
        .allow_negative_numbers(true);
    match field.to_toml() {
        Some(toml::Value::String(default)) => flag.default_value(default),
        _ => flag,
    }
}

pub(crate) fn add_flags<T: Options>(command: Command) -> Command {
    let defaults = T::default();
    let mut fields = defaults.fields();
    fields.sort_by_key(|(declared, _)| declared.heading == Some(RESOURCES));
    command.args(fields.into_iter().map(|(declared, field)| flag(declared, field)))
}

pub(crate) fn take_flags(options: &mut impl Options, matches: &ArgMatches) {
    let mut given_as_default = Vec::new();
    for (declared, field) in options.fields_mut() {
        if matches.value_source(declared.name).is_some_and(|source| source != ValueSource::DefaultValue) {
            field.take_flag(matches, declared.name);
            given_as_default.extend(field.is_default().then_some(declared.name));
        }
    }
    options.processing_mut().mark_given(given_as_default);
}
