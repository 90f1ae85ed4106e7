//! Runs commands as a user types them, with this build's `strc` on the path.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use tempfile::TempDir;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// A scratch folder that looks like the repository's root, so that nothing is written to the real one.
pub struct Shell(TempDir);

#[derive(Debug)]
pub struct Ended {
    pub line: String,
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Shell {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for entry in fs::read_dir(repository()).unwrap().map(Result::unwrap) {
            let place = folder.path().join(entry.file_name());
            if entry.path().is_dir() { symlink(entry.path(), place) } else { fs::copy(entry.path(), place).map(drop) }
                .unwrap();
        }
        Self(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn run(&self, line: &str) -> Ended {
        let binaries = Path::new(env!("CARGO_BIN_EXE_strc")).parent().unwrap().display();
        let mut shell = Command::new("bash");
        shell.args(["-o", "pipefail", "-c", line]).current_dir(&self.0).stdin(Stdio::null());
        shell
            .env("PATH", format!("{binaries}:{}", env::var("PATH").unwrap()))
            .env_remove("CLICOLOR_FORCE")
            .env_remove("NO_COLOR");
        let output = shell.output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let code = output.status.code().unwrap_or(-1);
        Ended { line: line.into(), code, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// The start of a command that runs `source`, for each engine.
    pub fn engines(&self, source: &str) -> Vec<String> {
        let mut commands = vec![format!("strc run {source} --engine vm")];
        if cfg!(feature = "jit") {
            let executable = format!("./{}.exe", source.replace('/', "-"));
            self.run(&format!("strc build {source} -o {executable}")).prints("");
            commands.extend([format!("strc run {source} --engine jit"), executable]);
        }
        commands
    }
}

impl Ended {
    #[track_caller]
    pub fn prints(&self, stdout: &str) {
        assert_eq!((self.code, self.stdout.as_str(), self.stderr.as_str()), (0, stdout, ""), "{}", self.line);
    }

    #[track_caller]
    pub fn fails(&self, code: i32, cause: &str) {
        assert!(self.code == code && self.stdout.is_empty() && self.stderr.contains(cause), "{self:#?}");
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:#?}"))
    }
}
