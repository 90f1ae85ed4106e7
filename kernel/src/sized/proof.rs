//! Proofs that a formula is at least 0, and one function for each of their rules.
//!
//! A proof splits into cases. In each, it lists some facts and adds up their products, which the kernel multiplies
//! out. There is no search here.

use num_bigint::BigInt;
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use super::facts::{Fact, always, given};
use super::fault::{Flaw, ensure, find};
use super::{Effort, Formula, Kind, Number, Symbol};
use crate::{Fault, Limit};

/// A natural number that depends on a linear form with integer coefficients.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Atom {
    /// The form, or 0 if that is greater.
    Positive(Formula),
    /// The number of bits of that.
    Bits(Formula),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Proof {
    /// The form is at least 0, or else at most −1.
    Split {
        form: Formula,
        yes: Box<Proof>,
        no: Box<Proof>,
    },
    Shown {
        lemmas: Vec<Lemma>,
        sum: Products,
    },
    /// The sum shows that −1 is at least 0, so this case does not arise.
    Absurd {
        lemmas: Vec<Lemma>,
        sum: Products,
    },
}

/// Each gives one fact, which later ones and the final sum cite by its index. A list of sums shows some conditions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Lemma {
    /// A symbol that is not the value of an `Int`.
    Natural(Symbol),
    /// What the function requires, by index.
    Required(u32),
    /// A fact of the node at this depth on the path, by index.
    Assumed(u32, u32, Vec<Products>),
    /// What the call that returned at this depth ensures, by index.
    Ensured(u32, u32),
    /// The side taken of a split around this case, counting from the outermost.
    Case(u32),
    /// One of [`Atom::facts`].
    Defined(Symbol, u32, Vec<Products>),
    Claim(Formula, Products),
    /// From e < 2^k·Π(fᵢ + 1) and each fᵢ + 1 ≥ 0, if there are several: bits e ≤ Σ bits fᵢ + k.
    BitsAtMost(Symbol, Vec<Symbol>, u8, Vec<Products>),
    /// From f ≥ 2^(k−1) and, if there is an e, 2^k·e ≤ f: bits e + k ≤ bits f. Here f comes first, and k ≥ 1.
    BitsAtLeast(Symbol, Option<Symbol>, u8, Vec<Products>),
    /// For the value x of one `Int`: from e ≤ x, bits e ≤ 63. With the flag: from e ≤ −x, bits e ≤ 64.
    BitsOfInteger(Symbol, Symbol, bool, Products),
    /// The least value that a symbol can have in a run, or with the flag the greatest. It may only show that a `Proved`
    /// operation goes on.
    Range(Symbol, bool),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Products {
    /// A weight that is not negative, and the lemmas that it multiplies.
    pub terms: Vec<(Number, Vec<u32>)>,
    /// Any formula times a lemma whose negation is another, and which is therefore 0.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub zeros: Vec<(Formula, u32, u32)>,
}

/// The most items that an array or a text holds in a run. The memory of one is far less.
pub const LONGEST: i64 = 1 << 48;

impl Atom {
    pub fn form(&self) -> &Formula {
        let (Self::Positive(form) | Self::Bits(form)) = self;
        form
    }

    #[must_use]
    pub fn with(&self, form: Formula) -> Self {
        if matches!(self, Self::Bits(_)) { Self::Bits(form) } else { Self::Positive(form) }
    }

    /// What is known of the symbol that stands for it.
    pub fn facts(&self, symbol: Symbol) -> Vec<Fact> {
        let (atom, form) = (Formula::symbol(symbol), self.form());
        let above = always(matches!(self, Self::Positive(_)).then(|| &atom - form));
        [given([form.clone()], [form - &atom]), given([-form], [-&atom]), above].concat()
    }
}

impl Kind {
    /// The least and the greatest value in a run.
    pub fn range(self) -> Option<[i64; 2]> {
        match self {
            Self::Integer => Some([i64::MIN, i64::MAX]),
            Self::Length => Some([0, LONGEST]),
            Self::Count | Self::Choice => None,
        }
    }
}

/// Whether it may stand in an atom or a split, over the symbols before `limit`.
pub(super) fn require_form(form: &Formula, limit: usize) -> Result<(), Fault> {
    ensure(form.is_integral() && form.degree() <= 1 && form.symbols().all(|it| (it as usize) < limit), Flaw::BadForm)
}

/// What a path knows. The symbols are those of its function, and then the atoms of that function's proofs.
pub(super) trait Knowledge {
    fn kinds(&self) -> &[Kind];
    fn atoms(&self) -> &[Atom];
    fn required(&self, index: u32) -> Result<Formula, Fault>;
    fn assumed(&self, depth: u32, index: u32) -> Result<&Fact, Fault>;
    fn ensured(&self, depth: u32, index: u32) -> Result<Formula, Fault>;
}

pub(super) struct Checker<'a, K> {
    pub path: &'a K,
    pub effort: &'a Effort,
    /// Whether [`Lemma::Range`] may be cited.
    pub knows_ranges: bool,
    pub cases: Vec<Formula>,
}

impl<K: Knowledge> Checker<'_, K> {
    pub fn prove(&mut self, goal: &Formula, proof: &Proof) -> Result<(), Fault> {
        match proof {
            Proof::Shown { lemmas, sum } => self.show(goal, sum, &self.lemmas(lemmas)?),
            Proof::Absurd { lemmas, sum } => self.show(&(-1).into(), sum, &self.lemmas(lemmas)?),
            Proof::Split { form, yes, no } => {
                require_form(form, self.path.kinds().len() + self.path.atoms().len())?;
                Limit::SPLITS.admit(self.cases.len() as u64 + 1)?;
                for (fact, proof) in [(form.clone(), yes), (-form - 1, no)] {
                    self.cases.push(fact);
                    self.prove(goal, proof)?;
                    self.cases.pop();
                }
                Ok(())
            }
        }
    }

    /// The goal less the sum must be a constant of at least 0. A goal whose value is an integer is rounded: above −1.
    fn show(&self, goal: &Formula, sum: &Products, facts: &[Formula]) -> Result<(), Fault> {
        self.effort.spend(goal.bulk())?;
        let mut terms = goal.terms().to_vec();
        for (weight, factors) in &sum.terms {
            ensure(weight.sign() >= 0, Flaw::NegativeWeight)?;
            self.effort.spend(weight.bulk())?;
            let times = |product: Formula, factor: &u32| product.times(find(facts, *factor, "lemma")?, self.effort);
            terms.extend_from_slice(factors.iter().try_fold((-weight).into(), times)?.terms());
        }
        for (multiplier, fact, opposite) in &sum.zeros {
            let (fact, opposite) = (find(facts, *fact, "lemma")?, find(facts, *opposite, "lemma")?);
            ensure(*opposite == -fact, Flaw::NotAnEquation)?;
            terms.extend_from_slice(opposite.times(multiplier, self.effort)?.terms());
        }
        let slack = Formula::sum(terms, self.effort)?.as_constant().ok_or(Flaw::NotShown)?;
        ensure(slack.sign() >= 0 || goal.is_integral() && slack > Number::from(-1), Flaw::NotShown)
    }

    fn lemmas(&self, lemmas: &[Lemma]) -> Result<Vec<Formula>, Fault> {
        let mut facts = Vec::new();
        for lemma in lemmas {
            let (Fact { conditions, claim }, sums) = self.lemma(lemma)?;
            ensure(conditions.len() == sums.len(), Flaw::WrongCount)?;
            conditions.iter().zip(sums).try_for_each(|(condition, sum)| self.show(condition, sum, &facts))?;
            self.effort.spend(claim.bulk())?;
            facts.push(claim);
        }
        Ok(facts)
    }

    fn lemma<'l>(&self, lemma: &'l Lemma) -> Result<(Fact, &'l [Products]), Fault> {
        let plain = |claim| (Fact { conditions: Vec::new(), claim }, &[][..]);
        let one = std::slice::from_ref;
        Ok(match lemma {
            Lemma::Natural(symbol) => plain(self.natural(*symbol)?),
            Lemma::Required(index) => plain(self.path.required(*index)?),
            Lemma::Assumed(depth, index, sums) => (self.path.assumed(*depth, *index)?.clone(), sums),
            Lemma::Ensured(depth, index) => plain(self.path.ensured(*depth, *index)?),
            Lemma::Case(index) => plain(find(&self.cases, *index, "split")?.clone()),
            Lemma::Defined(atom, index, sums) => (find(&self.atom(*atom)?.facts(*atom), *index, "fact")?.clone(), sums),
            Lemma::Claim(claim, sum) => (Fact { conditions: vec![claim.clone()], claim: claim.clone() }, one(sum)),
            Lemma::BitsAtMost(small, large, shift, sums) => (self.bits_at_most(*small, large, *shift)?, sums),
            Lemma::BitsAtLeast(large, small, shift, sums) => (self.bits_at_least(*large, *small, *shift)?, sums),
            Lemma::BitsOfInteger(bits, value, negated, sum) => {
                (self.bits_of_integer(*bits, *value, *negated)?, one(sum))
            }
            Lemma::Range(symbol, greatest) => plain(self.range(*symbol, *greatest)?),
        })
    }

    fn atom(&self, symbol: Symbol) -> Result<&Atom, Fault> {
        let index = symbol.checked_sub(self.path.kinds().len() as Symbol).ok_or(Flaw::NotKnown)?;
        find(self.path.atoms(), index, "atom")
    }

    /// The form whose bits this symbol is.
    fn counted(&self, symbol: Symbol) -> Result<&Formula, Fault> {
        let Atom::Bits(form) = self.atom(symbol)? else { return Err(Flaw::NotKnown.into()) };
        self.effort.spend(form.bulk()).map(|()| form)
    }

    fn natural(&self, symbol: Symbol) -> Result<Formula, Fault> {
        match self.path.kinds().get(symbol as usize) {
            Some(kind) => ensure(*kind != Kind::Integer, Flaw::NotKnown)?,
            None => drop(self.atom(symbol)?),
        }
        Ok(Formula::symbol(symbol))
    }

    fn bits_at_most(&self, small: Symbol, large: &[Symbol], shift: u8) -> Result<Fact, Fault> {
        let (mut limit, mut claim) = (power_of_two(shift), -&Formula::symbol(small) + i64::from(shift));
        let mut conditions = Vec::new();
        for &bits in large {
            let factor = self.counted(bits)? + 1;
            self.effort.spend(claim.bulk())?;
            (limit, claim) = (limit.times(&factor, self.effort)?, claim + Formula::symbol(bits));
            conditions.extend((large.len() > 1).then_some(factor));
        }
        conditions.push(limit - self.counted(small)? - 1);
        Ok(Fact { conditions, claim })
    }

    fn bits_at_least(&self, large: Symbol, small: Option<Symbol>, shift: u8) -> Result<Fact, Fault> {
        let form = self.counted(large)?;
        let mut conditions = vec![form - power_of_two(shift.checked_sub(1).ok_or(Flaw::NotKnown)?)];
        let mut claim = Formula::symbol(large) - i64::from(shift);
        if let Some(small) = small {
            conditions.push(form - &power_of_two(shift) * self.counted(small)?);
            claim = claim - Formula::symbol(small);
        }
        Ok(Fact { conditions, claim })
    }

    fn bits_of_integer(&self, bits: Symbol, value: Symbol, negated: bool) -> Result<Fact, Fault> {
        ensure(self.path.kinds().get(value as usize) == Some(&Kind::Integer), Flaw::NotKnown)?;
        let limit = if negated { -&Formula::symbol(value) } else { Formula::symbol(value) };
        let claim = -&Formula::symbol(bits) + (63 + i64::from(negated));
        Ok(Fact { conditions: vec![limit - self.counted(bits)?], claim })
    }

    fn range(&self, symbol: Symbol, greatest: bool) -> Result<Formula, Fault> {
        let range = find(self.path.kinds(), symbol, "symbol")?.range().filter(|_| self.knows_ranges);
        let ([least, most], value) = (range.ok_or(Flaw::NotKnown)?, Formula::symbol(symbol));
        Ok(if greatest { -&value + most } else { value - least })
    }
}

pub fn power_of_two(exponent: u8) -> Formula {
    Number::from(BigRational::from(BigInt::from(1) << exponent)).into()
}
