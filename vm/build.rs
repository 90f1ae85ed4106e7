//! Decides whether one handler may call the next. That needs a compiler that makes a jump of such a call.

fn main() {
    let is = |name: &str, values: &[&str]| std::env::var(name).is_ok_and(|it| values.contains(&it.as_str()));
    let has_checks =
        ["CARGO_CFG_DEBUG_ASSERTIONS", "CARGO_CFG_SANITIZE"].iter().any(|it| std::env::var_os(it).is_some());
    let is_optimised = is("OPT_LEVEL", &["2", "3"]) && !has_checks;
    // Elsewhere some of a handler's arguments are passed on the stack.
    let has_registers = is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"]) && is("CARGO_CFG_TARGET_FAMILY", &["unix"]);
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(threaded)");
    if is_optimised && has_registers {
        println!("cargo::rustc-cfg=threaded");
    }
}
