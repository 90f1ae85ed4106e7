//! From a proposed core and proof to a program that may run, and certificates of format 2.

use serde::{Deserialize, Serialize};

use super::contract::check_argument;
use super::fault::{Flaw, ensure};
use super::uniqueness::{self, Ownership};
use super::{Argument, Bound, Contract, Core, Effort, FunctionId, Norms, check_types};
use crate::{Error, Fault, Limit, json};

/// The layout of the file.
pub const FORMAT_VERSION: u32 = 2;
/// The steps of the core.
pub const COST_MODEL: u32 = 2;

/// A program with a proof of its bound, which nobody has checked yet. Each list has an item for each function.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub strc_certificate: u32,
    pub cost_model: u32,
    pub core: Core,
    /// It may be empty if nothing writes to an array.
    pub ownerships: Vec<Ownership>,
    pub contracts: Vec<Contract>,
    pub arguments: Vec<Argument>,
}

/// A certificate that the kernel has accepted. Only the kernel makes one.
#[derive(Clone, Debug)]
pub struct Verified {
    certificate: Certificate,
    norms: Norms,
    bound: Bound,
}

impl Certificate {
    pub fn to_json(&self) -> String {
        json::write(self)
    }

    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        Ok(json::read(bytes, (FORMAT_VERSION, COST_MODEL))?)
    }

    pub fn verify(self) -> Result<Verified, Error> {
        let Self { strc_certificate: format, cost_model, core, ownerships, contracts, arguments } = &self;
        json::require_versions((*format, *cost_model), (FORMAT_VERSION, COST_MODEL))?;
        check_types(core)?;
        let effort = &Effort::default();
        uniqueness::check(core, ownerships, effort)?;
        let norms = Norms::new(core, effort)?;
        ensure([contracts.len(), arguments.len()] == [core.functions.len(); 2], Flaw::WrongCount)?;
        for (function, contract) in core.functions.iter().zip(contracts) {
            contract.check_form(function, &norms, effort)?;
        }
        let (entry, contract) = (core.function(core.entry.function), &contracts[core.entry.function.index()]);
        ensure(contract.requires.is_empty(), Flaw::EntryRequires)?;
        Limit::SIZES.admit(norms.arguments(entry).len() as u64)?;
        for (id, argument) in (0..).zip(arguments) {
            let checked = effort.part(|| check_argument((core, &norms, contracts), FunctionId(id), argument, effort));
            checked.map_err(|fault| match fault {
                Fault::Limit(_) => fault,
                _ => Fault::InFunction(id as usize, Box::new(fault)),
            })?;
        }
        let bound = Bound::new(core, &norms, entry, contract)?;
        Limit::TERMS.admit(bound.terms.len() as u64)?;
        Ok(Verified { certificate: self, norms, bound })
    }
}

impl Verified {
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    pub fn core(&self) -> &Core {
        &self.certificate.core
    }

    /// How to add up each size of the bound over an argument.
    pub fn norms(&self) -> &Norms {
        &self.norms
    }

    pub fn bound(&self) -> &Bound {
        &self.bound
    }
}
