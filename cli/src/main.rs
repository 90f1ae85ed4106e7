fn main() -> std::process::ExitCode {
    strc::commands::main()
}
