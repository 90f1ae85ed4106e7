//! Builds the runtime as a static library, which `link.rs` embeds so that an installed strc can make executables.
//!
//! Cargo cannot yet hand one crate's static library to another. So this writes a crate around `archive.rs`,
//! and runs cargo on it. The outer build has fetched all that it needs.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let host = PathBuf::from(env::var("DEP_STRC_HOST_FOLDER")?);
    for folder in [&host, &PathBuf::from(env::var("DEP_STRC_RUNTIME_FOLDER")?)] {
        println!("cargo::rerun-if-changed={}", folder.join("src").display());
        println!("cargo::rerun-if-changed={}", folder.join("Cargo.toml").display());
    }

    let shim = PathBuf::from(env::var("OUT_DIR")?).join("archive");
    fs::create_dir_all(&shim)?;
    fs::write(shim.join("Cargo.toml"), manifest(&host)?)?;
    fs::write(shim.join("lib.rs"), include_str!("archive.rs"))?;

    let target = env::var("TARGET")?;
    // The versions that we tested come first. An install that ignored the lock file may have fetched others.
    let lock = host.ancestors().take(2).map(|folder| folder.join("Cargo.lock")).find(|lock| lock.exists());
    let locked = lock.is_some_and(|lock| fs::read(lock).and_then(|it| fs::write(shim.join("Cargo.lock"), it)).is_ok());
    build(&shim, &host, &target).or_else(|error| match locked {
        true => {
            fs::remove_file(shim.join("Cargo.lock")).map_err(Into::into).and_then(|()| build(&shim, &host, &target))
        }
        false => Err(error),
    })?;

    let archive = shim.join("target").join(target).join("release/libstrc_archive.a");
    println!("cargo::rustc-env=STRC_RUNTIME_ARCHIVE={}", archive.display());
    Ok(())
}

fn manifest(host: &Path) -> Result<String, Box<dyn Error>> {
    let host = quoted(host.to_str().ok_or("cargo cannot name a folder whose path is not UTF-8")?);
    // A debug build of strc is made often, and its executables need be neither small nor fast.
    let is_debug = env::var("PROFILE").is_ok_and(|profile| profile == "debug");
    let speed = if is_debug { "opt-level = 1\nincremental = true" } else { "lto = true\ncodegen-units = 1" };
    Ok(format!(
        r#"
        [workspace]

        [package]
        name = "strc-archive"
        edition = "2024"

        [lib]
        path = "lib.rs"
        crate-type = ["staticlib"]

        [dependencies]
        strc-host = {{ path = {host} }}

        [profile.release]
        {speed}
        panic = "abort"
        "#
    ))
}

/// A string of TOML, whose escapes are not Rust's.
fn quoted(text: &str) -> String {
    let escape = |it: char| match it.is_control() || "\"\\".contains(it) {
        true => format!("\\u{:04X}", u32::from(it)),
        false => it.into(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn build(shim: &Path, host: &Path, target: &str) -> Result<(), Box<dyn Error>> {
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args(["build", "--release", "--offline", "--target", target, "--manifest-path"]).arg(shim.join("Cargo.toml"));
    // Cargo looks for its settings, such as a folder of vendored crates, from here upward.
    cargo.current_dir(host);
    // The outer cargo holds the lock on its own folders.
    cargo.env("CARGO_TARGET_DIR", shim.join("target")).env("CARGO_BUILD_BUILD_DIR", shim.join("target"));
    // A linter or a sanitiser around the compiler is not meant for the programs that it makes.
    for variable in ["RUSTC_WORKSPACE_WRAPPER", "CLIPPY_ARGS", "CARGO_ENCODED_RUSTFLAGS", "RUSTFLAGS"] {
        cargo.env_remove(variable);
    }
    let output = cargo.output()?;
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        return Err("the runtime did not build as a static library".into());
    }
    Ok(())
}
