//! Facts on a path, each with the lemma that would cite it.

use std::rc::Rc;

use strc_kernel::sized::{Fact, Formula, Lemma, Number, Products, Symbol};

use crate::geometry::Linear;

/// A linear claim that is at least 0 wherever each condition is.
#[derive(Clone, Debug)]
pub struct Known {
    pub conditions: Vec<Linear>,
    pub claim: Linear,
    pub origin: Origin,
    pub role: Role,
}

#[derive(Clone, Debug)]
pub enum Origin {
    /// With the proofs of the conditions left out.
    Lemma(Lemma),
    /// The sum of what these cite.
    Sum(Vec<Lemma>),
    /// The same, where the last condition of the lemma is not linear. That is the curved fact that the second lemma cites,
    /// plus some weighted products of the linear conditions, each by its index. The lemma's other conditions are the first.
    Product(Lemma, Lemma, Vec<(Number, Vec<usize>)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// That an index is in range. It holds on every path, but is seldom why a loop ends.
    Range,
    /// The exact value of a checked operation, which a proof should do without if it can.
    Exact,
    /// It is not worth a split on its conditions.
    Aside,
}

/// A claim that is no linear form in the symbols of the path. It can only be a factor in a sum of products.
#[derive(Clone, Debug)]
pub struct Curved {
    pub claim: Formula,
    pub lemma: Lemma,
    /// The symbol that it bounds.
    pub subject: Symbol,
}

impl Known {
    pub fn plain(claim: Linear, lemma: Lemma) -> Rc<Self> {
        Self::given(Vec::new(), claim, lemma)
    }

    pub fn given(conditions: Vec<Linear>, claim: Linear, lemma: Lemma) -> Rc<Self> {
        Rc::new(Self { conditions, claim, origin: Origin::Lemma(lemma), role: Role::Plain })
    }

    /// `None` unless it is linear, and says something.
    pub fn new(fact: &Fact, lemma: Lemma, role: Role) -> Option<Rc<Self>> {
        let conditions: Vec<_> = fact.conditions.iter().map(Linear::new).collect::<Option<_>>()?;
        let claim = Linear::new(&fact.claim).filter(|claim| !claim.terms.is_empty() || claim.constant < 0)?;
        let never = conditions.iter().any(|condition| condition.terms.is_empty() && condition.constant < 0);
        (!never).then(|| Rc::new(Self { conditions, claim, origin: Origin::Lemma(lemma), role }))
    }

    /// That of some plain facts, if there are any.
    pub fn sum(parts: &[Rc<Self>]) -> Option<Rc<Self>> {
        let claim = parts.iter().try_fold(Linear::default(), |sum, part| sum.combined(1, &part.claim, 1))?;
        let lemmas = parts
            .iter()
            .filter_map(|part| if let Origin::Lemma(lemma) = &part.origin { Some(lemma.clone()) } else { None });
        let says_something = !claim.terms.is_empty() || claim.constant < 0;
        says_something.then(|| {
            Rc::new(Self { conditions: Vec::new(), claim, origin: Origin::Sum(lemmas.collect()), role: Role::Plain })
        })
    }

    /// The newest symbol of the claim, which is the one that an operation defines.
    pub fn subject(&self) -> Option<Symbol> {
        self.claim.symbols().last().or_else(|| self.symbols().max())
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.conditions.iter().chain([&self.claim]).flat_map(Linear::symbols)
    }
}

impl Curved {
    /// What follows linearly from `r ≥ c·x·y`, given the signs of the factors.
    pub fn consequences(&self) -> Vec<Rc<Known>> {
        let products: Vec<_> = self.claim.terms().iter().filter(|(monomial, _)| monomial.len() > 1).collect();
        let [(monomial, coefficient)] = products[..] else { return Vec::new() };
        let (&[x, y], -1) = (&monomial[..], coefficient.sign()) else { return Vec::new() };
        let (x, y, weight) = (Linear::symbol(x), Linear::symbol(y), -coefficient);
        let (pairs, role) = match x == y {
            true => (vec![[x.plus(-1), y.clone()], [x.negated(), y.negated().plus(1)]], Role::Plain),
            false => (vec![[x.clone(), y.clone()], [x.plus(-1), y.clone()], [x, y.plus(-1)]], Role::Aside),
        };
        let follows = |pair: [Linear; 2]| {
            let claim = Linear::new(&(&self.claim + (&pair[0].formula() * &pair[1].formula()).scaled(&weight)))?;
            let origin = Origin::Product(
                Lemma::Claim(claim.formula(), Products::default()),
                self.lemma.clone(),
                vec![(weight.clone(), vec![0, 1])],
            );
            Some(Rc::new(Known { conditions: pair.into(), claim, origin, role }))
        };
        pairs.into_iter().filter_map(follows).collect()
    }
}
