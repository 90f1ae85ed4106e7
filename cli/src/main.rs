#[global_allocator]
static ALLOCATOR: strc_runtime::system::ExitWhenRefused = strc_runtime::system::ExitWhenRefused;

fn main() -> std::process::ExitCode {
    strc::commands::main()
}
