//! What `check` and `verify` say of a program.

use std::io::{self, Write};

use num_bigint::BigUint;
use serde::Serialize;
use strc_host::text::brief;
use strc_host::{Form, Signature};
use strc_kernel::Measures;

use crate::{Error, Program};

/// A number that may pass 2^53 is a string.
#[derive(Serialize)]
pub struct Verdict<'a> {
    name: &'a str,
    #[serde(rename = "type")]
    pub ty: String,
    fptime: bool,
    pub system: String,
    #[serde(flatten)]
    paper: Option<Paper<'a>>,
    bound: Option<String>,
    bound_degree: Option<u32>,
    #[serde(flatten)]
    sized: Option<Sized<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound_at: Option<String>,
    /// Lines that follow the bound.
    #[serde(skip)]
    notes: Vec<String>,
}

/// The paper's measures, which only a derivation in STR has.
#[derive(Serialize)]
struct Paper<'a> {
    size: String,
    degree: u32,
    rank: usize,
    weight: String,
    paper_bound: Option<String>,
    #[serde(skip)]
    measures: &'a Measures,
}

#[derive(Serialize)]
struct Sized<'a> {
    bound_logarithms: u32,
    bound_sizes: Vec<&'a str>,
}

impl<'a> Verdict<'a> {
    pub fn of(program: &'a Program) -> Self {
        let (judgement, bound) = (program.derivation().ok().map(|it| it.judgement()), program.bound().ok());
        let sized = bound.filter(|_| judgement.is_none());
        Self {
            name: program.name(),
            ty: program.type_text().into(),
            fptime: bound.is_some(),
            system: judgement.map_or("sized".into(), |judgement| judgement.system.to_string()),
            paper: judgement.map(|judgement| Paper::of(&judgement.measures)),
            bound: bound.map(|bound| bound.to_string()),
            bound_degree: bound.map(|bound| bound.degree()),
            sized: sized
                .map(|bound| Sized { bound_logarithms: bound.logarithms(), bound_sizes: bound.sizes().collect() }),
            bound_at: None,
            notes: sized.iter().flat_map(|bound| counted_integers(bound.0)).collect(),
        }
    }

    /// Adds the bound's value at sizes that are given by name.
    pub fn evaluate(&mut self, signature: &Signature, given: &[(String, u64)]) -> Result<(), Error> {
        let sizes = signature.sizes_by_name(given)?;
        let value = signature.bound_at(&sizes);
        self.notes.splice(..0, which_is(signature, &sizes, &value));
        self.bound_at = Some(value.to_string());
        Ok(())
    }

    pub fn print(&self, json: bool, out: &mut dyn Write) -> io::Result<()> {
        if json {
            serde_json::to_writer(&mut *out, self)?;
            return writeln!(out);
        }
        let Self { name, ty, system, .. } = self;
        writeln!(out, "{name} : {ty}")?;
        match &self.bound {
            Some(bound) => writeln!(out, "certified FPTIME ({system})\nsteps ≤ {bound}")?,
            None => writeln!(out, "strongly normalising ({system})")?,
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "{note}"))?;
        self.paper.iter().try_for_each(|paper| paper.print(out))
    }
}

/// Such as `which is 1,330 at |a| = 6, |b| = 7`, unless the bound is a constant.
pub fn which_is(signature: &Signature, sizes: &[u64], value: &BigUint) -> Option<String> {
    let shown = |index: usize| format!("|{}| = {}", signature.sizes[index].name, sizes[index]);
    let sizes: Vec<_> = (0..sizes.len()).filter(|index| signature.depends_on(*index)).map(shown).collect();
    (!sizes.is_empty()).then(|| format!("which is {} at {}", brief(value), sizes.join(", ")))
}

/// An `Int` takes only 64 bits to write, so a bound in its value deserves a word.
fn counted_integers(signature: &Signature) -> impl Iterator<Item = String> {
    let sizes =
        signature.variables().filter(|it| it.is_integer && signature.parameters[it.parameter].form != Form::Nat);
    sizes.map(|size| format!("note: the Int `{0}` counts as a Nat does: |{0}| is its absolute value", size.name))
}

impl<'a> Paper<'a> {
    fn of(measures: &'a Measures) -> Self {
        Self {
            size: measures.size.to_string(),
            degree: measures.degree,
            rank: measures.rank,
            weight: measures.weight.to_string(),
            paper_bound: measures.paper_bound().map(|bound| bound.to_string()),
            measures,
        }
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { degree, rank, measures, .. } = self;
        let (size, weight) = (brief(&measures.size), brief(&measures.weight));
        let value = measures.paper_bound().map_or_else(|| format!("{size}^{}", degree + 1), |it| brief(&it));
        writeln!(
            out,
            "derivation: size {size}, degree {degree}, rank {rank}, weight {weight}; size^(degree+1) = {value}"
        )
    }
}
