//! A program that the kernel has accepted, and its bound.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use strc_frontend::{Compiled, Report};
use strc_host::Signature;
use strc_kernel::{Certificate, Verified, sized};
use strc_optimiser::Module;
use strc_theory::notation::{self, Style};

use crate::{Bound, Engine, Error, ErrorKind, Runner};

/// A definition with a proof that the kernel has checked. It may run if it has a [`Bound`].
pub struct Program {
    proof: Proof,
    /// `None` unless it is FPTIME.
    signature: Option<Arc<Signature>>,
    ty: String,
    pub(crate) imported: Vec<PathBuf>,
    pub(crate) warnings: Vec<Report>,
}

enum Proof {
    /// In STR, from a source or from a certificate.
    Inferred(Box<Compiled>),
    Read(Box<Verified>),
    Sized(Box<sized::Verified>),
}

impl Program {
    /// Checks a certificate with the kernel alone, so neither its author nor the frontend need be trusted.
    pub fn from_certificate(name: &str, certificate: &[u8]) -> Result<Self, Error> {
        let refused = |error| Error::refused(name, &error);
        let json = certificate.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(certificate);
        if json.contains(&0) || str::from_utf8(json).is_err() {
            return Err(Error::new(ErrorKind::Rejected, format!("{name}: a certificate is UTF-8, and this is not")));
        }
        if strc_kernel::versions(json).map_err(|fault| refused(fault.into()))?.0 == sized::FORMAT_VERSION {
            let verified = sized::Certificate::from_json(json).and_then(sized::Certificate::verify);
            return Ok(Self::sized(verified.map_err(refused)?, None));
        }
        let verified = Certificate::from_json(json).and_then(Certificate::verify).map_err(refused)?;
        let ty = notation::show(&verified.certificate().types, verified.judgement().ty, Style::Strata);
        let signature = verified.program().map(strc_host::signature);
        Ok(Self::new(Proof::Read(verified.into()), signature, ty))
    }

    pub(crate) fn stratified(compiled: Compiled) -> Self {
        let (signature, ty) = (compiled.verified.program().map(strc_host::signature), compiled.signature.clone());
        Self::new(Proof::Inferred(compiled.into()), signature, ty)
    }

    /// `ty` is the type as the source has it.
    pub(crate) fn sized(verified: sized::Verified, ty: Option<String>) -> Self {
        let signature = strc_host::sized_signature(verified.core(), verified.norms(), verified.bound());
        let ty = ty.unwrap_or_else(|| {
            let forms = signature.parameters.iter().map(|parameter| parameter.form).chain([signature.result]);
            forms.map(|form| signature.show(form)).collect::<Vec<_>>().join(" -> ")
        });
        Self::new(Proof::Sized(verified.into()), Some(signature), ty)
    }

    fn new(proof: Proof, signature: Option<Signature>, ty: String) -> Self {
        Self { proof, signature: signature.map(Arc::new), ty, imported: Vec::new(), warnings: Vec::new() }
    }

    /// The proof, for [`Self::from_certificate`].
    pub fn to_certificate(&self) -> String {
        match &self.proof {
            Proof::Inferred(compiled) => compiled.verified.certificate().to_json(),
            Proof::Read(verified) => verified.certificate().to_json(),
            Proof::Sized(verified) => verified.certificate().to_json(),
        }
    }

    /// The name of the definition.
    pub fn name(&self) -> &str {
        match &self.proof {
            Proof::Inferred(compiled) => &compiled.verified.certificate().entry.name,
            Proof::Read(verified) => &verified.certificate().entry.name,
            Proof::Sized(verified) => &verified.core().function(verified.core().entry.function).name,
        }
    }

    /// Its type, for a person to read.
    pub fn type_text(&self) -> &str {
        &self.ty
    }

    /// What `strc check` would warn of, such as an array that is copied, for a person to read.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|report| report.render(false))
    }

    /// Fails if the program is not FPTIME, because an argument or the result is not data.
    pub fn bound(&self) -> Result<Bound<'_>, Error> {
        self.signature().map(|signature| Bound(signature))
    }

    /// Makes its code. Fails if the program is not FPTIME, or its code would be too large.
    pub fn prepare(&self, engine: Engine) -> Result<Runner, Error> {
        self.prepare_with(engine, &strc_optimiser::Options::default())
    }

    pub(crate) fn prepare_with(&self, engine: Engine, options: &strc_optimiser::Options) -> Result<Runner, Error> {
        Runner::new(&self.module(options)?, self.signature()?.clone(), engine)
    }

    pub(crate) fn code(&self) -> Result<strc_kernel::Program<'_>, Error> {
        self.derivation()?.program().ok_or_else(|| self.cannot_run())
    }

    pub(crate) fn module(&self, options: &strc_optimiser::Options) -> Result<Module, Error> {
        let compiled = match self.sized_proof() {
            Some(verified) => strc_optimiser::sized::compile(verified.core(), options),
            None => strc_optimiser::compile(self.code()?, options),
        };
        compiled.map_err(|error| Error::new(ErrorKind::Limit, error))
    }

    pub(crate) fn signature(&self) -> Result<&Arc<Signature>, Error> {
        self.signature.as_ref().ok_or_else(|| self.cannot_run())
    }

    fn cannot_run(&self) -> Error {
        let message = format!(
            "{} : {} is not FPTIME, so it has no bound and cannot run\n  \
             hint: each argument must be a Word, a Nat, Bytes, a Seq of scalars or a scalar, and the result one of \
             those or data with no function inside; annotate any that were inferred\n  \
             hint: take a list as a Seq; inside a tuple or other data, return text as a List Byte and a number as an Int",
            self.name(),
            self.type_text()
        );
        Error::new(ErrorKind::Rejected, message)
    }

    /// Fails unless the program is in STR.
    pub(crate) fn derivation(&self) -> Result<&Verified, Error> {
        match &self.proof {
            Proof::Inferred(compiled) => Ok(&compiled.verified),
            Proof::Read(verified) => Ok(verified),
            Proof::Sized(_) => {
                let message = format!("`{}` is a sized program, and this needs a derivation in STR", self.name());
                Err(Error::new(ErrorKind::Input, message))
            }
        }
    }

    /// `None` unless it is in STR, and came from a source.
    pub(crate) fn compiled(&self) -> Option<&Compiled> {
        if let Proof::Inferred(compiled) = &self.proof { Some(compiled) } else { None }
    }

    pub(crate) fn sized_proof(&self) -> Option<&sized::Verified> {
        if let Proof::Sized(verified) = &self.proof { Some(verified) } else { None }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Program({} : {})", self.name(), self.type_text())
    }
}
