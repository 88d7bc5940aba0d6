//! The compiled part of the Python package. What users call is written in Python, in the folder `swathe`.

mod arrays;
mod cluster;
mod command;
mod inputs;
mod jobs;
mod line;
mod records;
mod run;
mod tables;

/// The engine of swathe. It is not part of the interface.
#[pyo3::pymodule]
mod _swathe {
    #[pymodule_export]
    use crate::{
        cluster::{Worker, merge},
        command::command,
        inputs::expand,
        jobs::{calibrate, check, convert, defaults, map, pack_options, project_inputs},
        line::Line,
        records::Records,
        tables::{Tabulator, empty_table},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
