//! The `keiki` command.

fn main() -> std::process::ExitCode {
    keiki_cli::run()
}
