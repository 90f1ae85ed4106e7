//! Certificates as JSON.

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use super::{Certificate, Declaration, Entry, Lemma, Node, Types};
use crate::{Error, Fault, Limit, Polynomial, json};

/// The layout of the file.
pub const FORMAT_VERSION: u32 = 1;
/// What counts as a step, and the table in `cost.rs`.
pub const COST_MODEL: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    strc_certificate: u32,
    cost_model: u32,
    entry: Entry,
    /// Each is a list of terms: a coefficient in decimal, and the exponents.
    grades: Vec<Vec<(String, Vec<u32>)>>,
    declarations: Vec<Declaration>,
    types: Vec<Node>,
    lemmas: Vec<Lemma>,
}

impl Certificate {
    pub fn to_json(&self) -> String {
        let terms = |grade: &Polynomial| {
            grade.terms().iter().map(|(factor, powers)| (factor.to_string(), powers.to_vec())).collect()
        };
        let file = File {
            strc_certificate: FORMAT_VERSION,
            cost_model: COST_MODEL,
            entry: self.entry.clone(),
            grades: self.types.grades.iter().map(terms).collect(),
            declarations: self.types.declarations.iter().cloned().collect(),
            types: self.types.nodes.keys().cloned().collect(),
            lemmas: self.lemmas.clone(),
        };
        json::write(&file)
    }

    /// Reads a certificate. Its types are well formed after this; its rules are still to be verified.
    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        let file: File = json::read(bytes, (FORMAT_VERSION, COST_MODEL))?;
        let types = read_tables(file.grades, file.declarations, file.types)?;
        Ok(Self { types, lemmas: file.lemmas, entry: file.entry })
    }
}

/// Each entry must land at the index that it has in the file, so none may repeat or point ahead.
fn read_tables(
    grades: Vec<Vec<(String, Vec<u32>)>>,
    declarations: Vec<Declaration>,
    nodes: Vec<Node>,
) -> Result<Types, Fault> {
    let in_place = |index: usize, found: u32, what: &str| match index == found as usize {
        true => Ok(()),
        false => Err(malformed(format!("{what} {index} repeats another, or stands where a fixed one belongs"))),
    };
    let mut types = Types::default();
    for (index, terms) in grades.into_iter().enumerate() {
        types.spend(terms.iter().map(|(digits, _)| 64 + digits.len() as u64).sum())?;
        in_place(index, types.add_grade(read_polynomial(terms)?)?.0, "grade")?;
    }
    let mut declarations = declarations.into_iter().enumerate().peekable();
    for (index, node) in nodes.into_iter().enumerate() {
        // A declaration comes after the types of its fields and before the first type that names it.
        let needed =
            |(position, _): &(usize, Declaration)| matches!(&node, Node::Data(id, _) if *position <= id.0 as usize);
        while let Some((position, declaration)) = declarations.next_if(needed) {
            in_place(position, types.declare(declaration)?.0, "declaration")?;
        }
        in_place(index, types.add(node)?.0, "type")?;
    }
    declarations
        .try_for_each(|(position, declaration)| in_place(position, types.declare(declaration)?.0, "declaration"))?;
    Ok(types)
}

fn read_polynomial(terms: Vec<(String, Vec<u32>)>) -> Result<Polynomial, Fault> {
    terms.into_iter().try_fold(Polynomial::default(), |sum, (digits, exponents)| {
        Limit::BITS.admit(digits.len() as u64 * 3)?;
        let coefficient = digits.parse::<BigUint>().ok().filter(|_| digits.bytes().all(|digit| digit.is_ascii_digit()));
        let coefficient = coefficient.ok_or_else(|| malformed("a coefficient is not in decimal"))?;
        Ok(sum.plus(&Polynomial::monomial(coefficient, exponents)))
    })
}

fn malformed(reason: impl Into<String>) -> Fault {
    Fault::Malformed(reason.into())
}
