//! An executable, run as a user would run it.

use std::fs;
use std::process::{Command, Output};

use strc_host::{Form, Signature, print_result};
use strc_optimiser::Module;
use strc_runtime::{Outcome, Packed};
use tempfile::TempDir;

pub struct Executable {
    folder: TempDir,
    signature: Signature,
}

impl Executable {
    pub fn new(module: &Module, signature: &Signature) -> Self {
        let folder = tempfile::tempdir().unwrap();
        strc_jit::link(&strc_jit::object(module, signature).unwrap(), &folder.path().join("program")).unwrap();
        Self { folder, signature: signature.clone() }
    }

    pub fn run(&self, arguments: &[Packed]) -> Output {
        let mut command = Command::new(self.folder.path().join("program"));
        for (position, (parameter, argument)) in self.signature.parameters.iter().zip(arguments).enumerate() {
            fs::write(self.folder.path().join(position.to_string()), self.text(&parameter.form, argument)).unwrap();
            command.arg(format!("@{position}"));
        }
        command.args(["--bits", "--stats"]).current_dir(&self.folder).output().unwrap()
    }

    pub fn agrees(&self, arguments: &[Packed], outcome: &Outcome) -> Result<(), Output> {
        let (output, mut expected) = (self.run(arguments), self.text(&self.signature.result, &outcome.result));
        if !matches!(outcome.result, Packed::Bytes(_)) {
            expected.push(b'\n');
        }
        let statistics = String::from_utf8_lossy(&output.stderr).replace(',', "");
        let counted = statistics.starts_with(&format!("{} step", outcome.steps));
        if output.status.success() && output.stdout == expected && counted { Ok(()) } else { Err(output) }
    }

    fn text(&self, form: &Form, value: &Packed) -> Vec<u8> {
        let mut text = Vec::new();
        print_result(&Signature { result: *form, ..self.signature.clone() }, value, true, &mut text).unwrap();
        text
    }
}
