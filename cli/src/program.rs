//! A program that the kernel has accepted, and its bound.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use num_bigint::BigUint;
use strc_frontend::Compiled;
use strc_host::{Signature, text};
use strc_kernel::{Certificate, Verified};
use strc_optimiser::Module;
use strc_theory::notation::{self, Style};

use crate::{Engine, Error, ErrorKind, Runner};

/// A definition with a derivation that the kernel has checked. It may run if it has a [`Bound`].
pub struct Program {
    origin: Origin,
    /// `None` unless it is FPTIME.
    signature: Option<Arc<Signature>>,
}

enum Origin {
    Source { compiled: Compiled, imported: Vec<PathBuf> },
    Certificate { verified: Verified, ty: String },
}

impl Program {
    /// Checks a certificate with the kernel alone, so neither its author nor the frontend need be trusted.
    pub fn from_certificate(name: &str, certificate: &[u8]) -> Result<Self, Error> {
        Self::from_certificate_text(name, &text::decode(certificate))
    }

    pub(crate) fn from_certificate_text(name: &str, certificate: &str) -> Result<Self, Error> {
        let verified = Certificate::from_json(certificate.as_bytes()).and_then(Certificate::verify);
        let verified = verified.map_err(|error| Error::refused(name, &error))?;
        let ty = notation::show(&verified.certificate().types, verified.judgement().ty, Style::Strata);
        Ok(Self::new(Origin::Certificate { verified, ty }))
    }

    pub(crate) fn from_source(compiled: Compiled, imported: Vec<PathBuf>) -> Self {
        Self::new(Origin::Source { compiled, imported })
    }

    fn new(origin: Origin) -> Self {
        let mut program = Self { origin, signature: None };
        program.signature = program.verified().program().map(|code| Arc::new(strc_host::signature(code)));
        program
    }

    /// The derivation, for [`Self::from_certificate`].
    pub fn to_certificate(&self) -> String {
        self.verified().certificate().to_json()
    }

    /// The name of the definition.
    pub fn name(&self) -> &str {
        &self.verified().certificate().entry.name
    }

    /// Its type, for a person to read.
    pub fn type_text(&self) -> &str {
        match &self.origin {
            Origin::Source { compiled, .. } => &compiled.signature,
            Origin::Certificate { ty, .. } => ty,
        }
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
        self.verified().program().ok_or_else(|| self.cannot_run())
    }

    pub(crate) fn module(&self, options: &strc_optimiser::Options) -> Result<Module, Error> {
        strc_optimiser::compile(self.code()?, options).map_err(|error| Error::new(ErrorKind::Limit, error))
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

    pub(crate) fn verified(&self) -> &Verified {
        match &self.origin {
            Origin::Source { compiled, .. } => &compiled.verified,
            Origin::Certificate { verified, .. } => verified,
        }
    }

    /// `None` if it came from a certificate.
    pub(crate) fn compiled(&self) -> Option<&Compiled> {
        match &self.origin {
            Origin::Source { compiled, .. } => Some(compiled),
            Origin::Certificate { .. } => None,
        }
    }

    pub(crate) fn imported(&self) -> &[PathBuf] {
        match &self.origin {
            Origin::Source { imported, .. } => imported,
            Origin::Certificate { .. } => &[],
        }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Program({} : {})", self.name(), self.type_text())
    }
}

/// The most steps that a program can take, as a polynomial in the sizes of its arguments.
///
/// It is displayed as `20·|a|·|b| + 36·|a| + 64`.
#[derive(Clone, Copy, Debug)]
pub struct Bound<'a>(&'a Signature);

impl Bound<'_> {
    pub fn degree(&self) -> u32 {
        self.0.bound_order().0
    }

    /// Its value, given one size for each argument: the bits of a `Word`, the value of a `Nat`, the length of a
    /// sequence, and 0 for a scalar.
    pub fn at(&self, sizes: &[u64]) -> Result<BigUint, Error> {
        self.0.require_arguments(sizes.len())?;
        Ok(self.0.bound_at(sizes))
    }
}

impl fmt::Display for Bound<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.bound_text())
    }
}
