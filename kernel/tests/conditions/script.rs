//! Derivations as text, so that a test fits on a line.
//!
//! Lemmas are split by `|` and rules by `;`, in the kernel's postfix order. A variable is one character. A grade is
//! like `2nn+m+1`, where `n` and `m` are the sizes of the first two arguments. In a type, `#0` is a bare de Bruijn index.

#![allow(dead_code, reason = "two test binaries share it")]

use strc_kernel::*;

pub const NAT: &str = "(forall a. {a -o a} -o[n+1] a -o a)";

pub fn variable(name: &str) -> Variable {
    Variable(name.chars().next().unwrap().into())
}

pub fn polynomial(text: &str) -> Polynomial {
    text.split('+').fold(Polynomial::default(), |sum, term| {
        let term = term.trim();
        let coefficient = term.trim_end_matches(['n', 'm']).parse().unwrap_or(1u64);
        let exponents = vec![term.matches('n').count() as u32, term.matches('m').count() as u32];
        sum.plus(&Polynomial::monomial(coefficient.into(), exponents))
    })
}

pub struct Script {
    pub types: Types,
    declared: Vec<(String, DeclarationId)>,
    /// Last first.
    tokens: Vec<String>,
    quantified: Vec<String>,
}

impl Script {
    pub fn empty() -> Self {
        let declared = vec![("Bool".into(), DeclarationId::BOOL)];
        Self { types: Types::default(), declared, tokens: Vec::new(), quantified: Vec::new() }
    }

    pub fn new() -> Self {
        let mut script = Self::empty();
        script.declare("List", 1, Notation::List, "Nil | Cons #0 (Self #0)").unwrap();
        script.declare("Pair", 2, Notation::Tuple, "Pair #0 #1").unwrap();
        script.declare("Option", 1, Notation::Constructors, "None | Some #0").unwrap();
        script.declare("Action", 0, Notation::Constructors, "Action (Int -o Int)").unwrap();
        script
    }

    pub fn declare(
        &mut self,
        name: &str,
        parameters: u32,
        notation: Notation,
        text: &str,
    ) -> Result<DeclarationId, Fault> {
        let mut constructors = Vec::new();
        for constructor in text.split_terminator('|') {
            self.load(constructor);
            constructors.push(Constructor { name: self.next(), fields: self.atoms()? });
        }
        let id = self.types.declare(Declaration { name: name.into(), parameters, notation, constructors })?;
        self.declared.push((name.into(), id));
        Ok(id)
    }

    pub fn ty(&mut self, text: &str) -> Result<Type, Fault> {
        self.load(text);
        let ty = self.arrow()?;
        assert!(self.tokens.is_empty(), "{text}");
        Ok(ty)
    }

    pub fn lemmas(&mut self, text: &str) -> Result<Vec<Lemma>, Fault> {
        let mut lemmas = Vec::new();
        for (index, lemma) in text.split('|').enumerate() {
            let mut rules = Vec::new();
            for rule in lemma.split(';').map(str::trim).filter(|rule| !rule.is_empty()) {
                rules.push(self.rule(rule)?);
            }
            lemmas.push(Lemma { name: format!("lemma{index}"), rules });
        }
        Ok(lemmas)
    }

    pub fn check(&mut self, text: &str) -> Result<Judgement, Error> {
        let lemmas = self.lemmas(text)?;
        check(&mut self.types, &lemmas)
    }

    pub fn certificate(mut self, text: &str) -> Result<Certificate, Fault> {
        Ok(Certificate { lemmas: self.lemmas(text)?, types: self.types, entry: Entry::default() })
    }

    fn rule(&mut self, text: &str) -> Result<Rule, Fault> {
        let (name, rest) = text.split_once(' ').unwrap_or((text, ""));
        let (first, second) = rest.split_once(' ').unwrap_or((rest, ""));
        let variables = |names: &str| names.chars().map(|name| Variable(name.into())).collect();
        Ok(match name {
            "ax" => Rule::Axiom(variable(first), self.ty(second)?),
            "w" => Rule::Weakening(variable(first), self.ty(second)?),
            "lam" => Rule::Abstraction(variable(first), self.types.add_grade(polynomial(second))?),
            "app" => Rule::Application,
            "m" => Rule::Multiplexor(variables(second), variable(first)),
            "st" => Rule::Stratification(first.parse().unwrap_or(1)),
            "gen" => Rule::Generalization(TypeVariable(variable(first).0)),
            "inst" => Rule::Instantiation(self.ty(rest)?),
            "cite" => Rule::Lemma(first.parse().unwrap()),
            "scalar" => Rule::Data(DataRule::Scalar(variable(first), self.ty(second)?)),
            "share" => Rule::Data(DataRule::Share(variable(first))),
            "int" => Rule::Data(DataRule::Integer(first.parse().unwrap())),
            "add" => Rule::Data(DataRule::Operator(Operator::Add)),
            "less" => Rule::Data(DataRule::Operator(Operator::Less)),
            "con" => Rule::Data(DataRule::Constructor(self.ty(second)?, first.parse().unwrap())),
            // An arm is a digit and then its fields, or `_`.
            "match" => {
                let arms = rest.split_whitespace().filter(|arm| *arm != "_");
                let arms = arms.map(|arm| Arm { constructor: arm[..1].parse().unwrap(), fields: variables(&arm[1..]) });
                Rule::Data(DataRule::Match(arms.collect(), rest.ends_with('_')))
            }
            _ => panic!("no such rule: {text}"),
        })
    }

    fn load(&mut self, text: &str) {
        let spaced = "(){}[],.".chars().fold(text.to_owned(), |text, sign| text.replace(sign, &format!(" {sign} ")));
        self.tokens = spaced.split_whitespace().rev().map(String::from).collect();
        self.quantified.clear();
    }

    fn next(&mut self) -> String {
        self.tokens.pop().unwrap()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next == token).is_some()
    }

    fn arrow(&mut self) -> Result<Type, Fault> {
        if self.eat("forall") {
            let (name, _dot) = (self.next(), self.next());
            self.quantified.push(name);
            let body = self.arrow()?;
            self.quantified.pop();
            return self.types.add(Node::Forall(body));
        }
        let parameter = self.atom(true)?;
        if !self.eat("-o") {
            return Ok(parameter);
        }
        let (grade, _bracket) = if self.eat("[") { (self.next(), self.next()) } else { Default::default() };
        let node = Node::Arrow(parameter, self.types.add_grade(polynomial(&grade))?, self.arrow()?);
        self.types.add(node)
    }

    fn atoms(&mut self) -> Result<Vec<Type>, Fault> {
        let mut atoms = Vec::new();
        while self.tokens.last().is_some_and(|next| ![")", "}", ",", "-o"].contains(&next.as_str())) {
            atoms.push(self.atom(false)?);
        }
        Ok(atoms)
    }

    fn atom(&mut self, applied: bool) -> Result<Type, Fault> {
        let token = self.next();
        let declared = self.declared.iter().rev().find(|(name, _)| *name == token).map(|(_, id)| *id);
        let bound = self.quantified.iter().rev().position(|name| *name == token);
        let node = match (token.as_str(), declared, bound) {
            ("(", ..) => return self.arrow().inspect(|_| assert!(self.eat(")"))),
            ("{", ..) => {
                let mut members = Vec::new();
                while !self.eat("}") {
                    members.push(self.arrow()?);
                    self.eat(",");
                }
                Node::Set(members)
            }
            ("Int", ..) => Node::Integer,
            ("Self", ..) => Node::Itself(if applied { self.atoms()? } else { Vec::new() }),
            (_, Some(id), _) => Node::Data(id, if applied { self.atoms()? } else { Vec::new() }),
            (_, _, Some(index)) => Node::Bound(index as u32),
            _ if token.starts_with('#') => Node::Bound(token[1..].parse().unwrap()),
            _ => Node::Free(TypeVariable(variable(&token).0)),
        };
        self.types.add(node)
    }
}

pub fn verify(text: &str) -> Result<Verified, Error> {
    Script::new().certificate(text)?.verify()
}

/// The two texts that `<good/bad>` stands for.
pub fn both_ways(text: &str) -> [String; 2] {
    [0, 1].map(|side| {
        let pieces = text.split(['<', '>']).enumerate();
        pieces.map(|(index, piece)| if index % 2 == 0 { piece } else { piece.split('/').nth(side).unwrap() }).collect()
    })
}

/// The rules accept the good side of `text` and refuse the bad side, for this reason.
#[track_caller]
pub fn refuses(text: &str, fault: Fault) {
    let outcomes = both_ways(text).map(|text| Script::new().check(&text).err().map(|error| error.fault));
    assert_eq!(outcomes, [None, Some(fault)], "{text}");
}

/// Likewise for a whole certificate, whose good side must be FPTIME.
#[track_caller]
pub fn refuses_certificate(text: &str, fault: Fault) {
    let outcomes =
        both_ways(text).map(|text| verify(&text).map(|ok| ok.program().is_some()).map_err(|error| error.fault));
    assert_eq!(outcomes, [Ok(true), Err(fault)], "{text}");
}

/// `text` derives this sequent, given as `x : A; y : B |- C`.
#[track_caller]
pub fn derives(text: &str, sequent: &str) {
    let mut script = Script::new();
    let judgement = script.check(text).unwrap();
    let (context, ty) = sequent.split_once("|-").unwrap();
    let assumptions = context.split(';').filter_map(|assumption| assumption.split_once(':'));
    let context: Vec<_> = assumptions.map(|(name, ty)| (variable(name.trim()), script.ty(ty).unwrap())).collect();
    let derived: Vec<_> = judgement.context.iter().map(|(variable, assumption)| (variable, assumption.ty)).collect();
    assert_eq!((derived, judgement.ty), (context, script.ty(ty).unwrap()), "{text}");
}

#[track_caller]
pub fn bound(text: &str) -> Polynomial {
    verify(text).unwrap().program().unwrap().bound.clone()
}
