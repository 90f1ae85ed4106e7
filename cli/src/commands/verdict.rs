//! What `check` and `verify` say of a program.

use std::io::{self, Write};

use serde::Serialize;
use strc_host::text::brief;
use strc_kernel::Measures;

use crate::Program;

/// A number that may pass 2^53 is a string.
#[derive(Serialize)]
pub struct Verdict<'a> {
    name: &'a str,
    #[serde(rename = "type")]
    pub ty: String,
    fptime: bool,
    pub system: String,
    size: String,
    degree: u32,
    rank: usize,
    weight: String,
    paper_bound: Option<String>,
    bound: Option<String>,
    bound_degree: Option<u32>,
    #[serde(skip)]
    measures: &'a Measures,
}

impl<'a> Verdict<'a> {
    pub fn of(program: &'a Program) -> Self {
        let (judgement, bound) = (program.verified().judgement(), program.bound().ok());
        let measures = &judgement.measures;
        Self {
            name: program.name(),
            ty: program.type_text().into(),
            fptime: bound.is_some(),
            system: judgement.system.to_string(),
            size: measures.size.to_string(),
            degree: measures.degree,
            rank: measures.rank,
            weight: measures.weight.to_string(),
            paper_bound: measures.paper_bound().map(|bound| bound.to_string()),
            bound: bound.map(|bound| bound.to_string()),
            bound_degree: bound.map(|bound| bound.degree()),
            measures,
        }
    }

    pub fn print(&self, json: bool, out: &mut dyn Write) -> io::Result<()> {
        if json {
            serde_json::to_writer(&mut *out, self)?;
            return writeln!(out);
        }
        let Self { name, ty, system, degree, rank, .. } = self;
        writeln!(out, "{name} : {ty}")?;
        match &self.bound {
            Some(bound) => writeln!(out, "certified FPTIME ({system})\nsteps ≤ {bound}")?,
            None => writeln!(out, "strongly normalising ({system})")?,
        }
        let (size, weight) = (brief(&self.measures.size), brief(&self.measures.weight));
        let value = self.measures.paper_bound().map_or_else(|| format!("{size}^{}", degree + 1), |it| brief(&it));
        writeln!(
            out,
            "derivation: size {size}, degree {degree}, rank {rank}, weight {weight}; size^(degree+1) = {value}"
        )
    }
}
