//! The compiled part of the Python package. What users call is written in Python, in the folder `swathe`.

mod arrays;
mod cluster;
mod command;
mod inputs;
mod jobs;
mod line;
mod processed;
mod rasters;
mod records;
mod run;
mod shapes;
mod survey;
mod tables;

/// The engine of swathe. It is not part of the interface.
#[pyo3::pymodule]
mod _swathe {
    #[pymodule_export]
    use crate::{
        cluster::{FirstPass, Worker, merge},
        command::command,
        inputs::expand,
        jobs::{
            calibrate, check, convert, copy, defaults, info, map, pack_options, project_inputs, simulate,
            waterfall,
        },
        line::Line,
        rasters::{grid_soundings, rasters},
        records::Records,
        survey::{Survey, main_files},
        tables::{Tabulator, empty_table},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
