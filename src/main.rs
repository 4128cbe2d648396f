//! The `bayesbench` command.

fn main() -> std::process::ExitCode {
    bayesbench::run_command_line(bayesbench::Catalog::builtin())
}
