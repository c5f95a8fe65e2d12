fn main() -> std::process::ExitCode {
    bogie::run_cli()
}
