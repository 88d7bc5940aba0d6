//! The `swathe` program.

fn main() -> std::process::ExitCode {
    swathe_cli::run(std::env::args_os()).into()
}
