//! A short notation for certificates.
//!
//! ```text
//! type Ints list Int                      also `array`, `tuple`, and `data Leaf | Node Tree Tree`; `;` ends the last two
//! fn xs:Ints : Int { match xs 0 { return 0 } 1 x:Int rest:Ints { n:Int = call 0 rest; return n } }
//!   atom bits (s0)  requires (s0)  total (2 s0 + 1)  returns ensures (s1) net (s0)
//!   local bits (s0)  reached natural 0 show [2 l0]  unreachable ...
//! ```
//!
//! The first function is the entry. In a formula `s3` is a symbol and `1÷2` a fraction. A sum is written as a formula
//! in lemmas, and then `zero (multiplier) lemma opposite` for each equation. A proof that needs nothing is `ok`.

use serde::de::DeserializeOwned;
use strc_kernel::sized::*;

pub fn certificate(text: &str) -> Certificate {
    let spaced = spaced(text);
    let mut reader = Reader::new(&spaced);
    let declared = reader.words.iter().rev().collect::<Vec<_>>();
    let declared: Vec<_> = declared.windows(2).filter(|pair| *pair[0] == "type").map(|pair| *pair[1]).collect();
    reader.types.extend(declared);
    let mut types = vec![Type::Integer, Type::Float, Type::Text];
    while reader.eat("type") {
        types.push(reader.declaration());
    }
    let (mut functions, mut contracts, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    while reader.eat("fn") {
        functions.push(reader.function());
        contracts.push(reader.contract());
        arguments.push(reader.argument());
    }
    assert_eq!(reader.peek(), "", "in {text}");
    let parameters = vec![Presentation::Plain; functions[0].parameters.len()];
    let entry = Entry { function: FunctionId(0), parameters, result: Presentation::Plain };
    let core = Core { types, functions, places: vec![Place::default()], entry };
    Certificate { strc_certificate: 2, cost_model: 2, core, ownerships: Vec::new(), contracts, arguments }
}

fn spaced(text: &str) -> String {
    "(){}[]:;".chars().fold(text.to_owned(), |text, mark| text.replace(mark, &format!(" {mark} ")))
}

fn named<T: DeserializeOwned>(name: &str) -> T {
    serde_json::from_value(name.into()).unwrap()
}

#[derive(Default)]
struct Reader<'a> {
    /// The next is the last.
    words: Vec<&'a str>,
    types: Vec<&'a str>,
    variables: Vec<Binding>,
    blocks: Vec<Option<Block>>,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        Self { words: text.split_whitespace().rev().collect(), types: vec!["Int", "Float", "Text"], ..Self::default() }
    }

    fn peek(&self) -> &'a str {
        self.words.last().unwrap_or(&"")
    }

    fn word(&mut self) -> &'a str {
        self.words.pop().unwrap()
    }

    fn eat(&mut self, word: &str) -> bool {
        self.words.pop_if(|next| *next == word).is_some()
    }

    fn expect(&mut self, word: &str) {
        assert_eq!(self.word(), word, "before {:?}", self.words.iter().rev().take(8).collect::<Vec<_>>());
    }

    fn number(&mut self) -> u32 {
        self.word().parse().unwrap()
    }

    fn until<T>(&mut self, ends: &[&str], item: impl Fn(&mut Self) -> T) -> Vec<T> {
        std::iter::from_fn(|| (!ends.contains(&self.peek())).then(|| item(self))).collect()
    }

    /// Each item comes after the word.
    fn each<T>(&mut self, word: &str, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        std::iter::from_fn(|| self.eat(word).then(|| item(self))).collect()
    }

    fn ty(&mut self) -> TypeId {
        let name = self.word();
        TypeId(self.types.iter().position(|it| *it == name).unwrap_or(self.types.len()) as u32)
    }

    fn declaration(&mut self) -> Type {
        let own = self.ty();
        let constructor = |name: &str, fields| Constructor { name: name.into(), fields, labels: Vec::new() };
        let (notation, constructors) = match self.word() {
            "array" => return Type::Array(self.ty()),
            "list" => (Notation::List, vec![constructor("Nil", vec![]), constructor("Cons", vec![self.ty(), own])]),
            "tuple" => (Notation::Tuple, vec![constructor("", self.until(&[";"], Self::ty))]),
            word => {
                let constructors = self.until(&[";"], |reader| {
                    reader.eat("|");
                    constructor(reader.word(), reader.until(&["|", ";"], Self::ty))
                });
                (if word == "data" { Notation::Constructors } else { named(word) }, constructors)
            }
        };
        self.eat(";");
        Type::Data(Data { name: self.types[own.index()].into(), arguments: Vec::new(), notation, constructors })
    }

    /// With a type, a new variable. Without, the latest of that name.
    fn variable(&mut self) -> Variable {
        let name = self.word();
        if self.peek() == ":" {
            self.word();
            let ty = self.ty();
            self.variables.push(Binding { name: name.into(), ty });
        }
        Variable(self.variables.iter().rposition(|it| it.name == name).map_or(999, |index| index as u32))
    }

    fn operand(&mut self) -> Operand {
        match self.peek().parse() {
            Ok(integer) => Operand::Integer(self.words.pop().map(|_| integer).unwrap()),
            Err(_) => self.variable().into(),
        }
    }

    fn function(&mut self) -> Function {
        let parameters = self.until(&[":"], Self::variable);
        self.expect(":");
        let result = self.ty();
        self.block();
        let (variables, blocks) = (std::mem::take(&mut self.variables), self.blocks.drain(..).flatten().collect());
        Function { name: "f".into(), place: PlaceId(0), parameters, result, variables, blocks }
    }

    fn block(&mut self) -> BlockId {
        let id = BlockId(self.blocks.len() as u32);
        self.blocks.push(None);
        self.expect("{");
        let statements = self.until(&["return", "fail", "if", "match"], Self::statement);
        let exit = match self.word() {
            "return" => Exit::Return(self.operand()),
            "fail" => Exit::Fail { message: self.variable(), place: PlaceId(0) },
            "if" => {
                let (left, comparison, right) = (self.operand(), named(self.word()), self.operand());
                Exit::If { comparison, left, right, yes: self.block(), no: self.block() }
            }
            _ => {
                let subject = self.variable();
                let arms = self.until(&["else", "}"], |reader| {
                    let (constructor, fields) = (reader.number(), reader.until(&["{"], Self::variable));
                    Arm { constructor, fields, body: reader.block() }
                });
                Exit::Match { subject, arms, otherwise: self.eat("else").then(|| self.block()) }
            }
        };
        self.expect("}");
        self.blocks[id.index()] = Some(Block { statements, exit });
        id
    }

    fn statement(&mut self) -> Statement {
        let target = self.variable();
        self.expect("=");
        let operation = match self.word() {
            "construct" => Operation::Construct(self.number()),
            "call" => Operation::Call(FunctionId(self.number())),
            "proved" => Operation::Proved(named(self.word())),
            "float" => Operation::Float(0),
            "text" => Operation::Text(self.word().into()),
            "block" => Operation::Block(self.block()),
            primitive => Operation::Primitive(named(primitive)),
        };
        let operands = self.until(&[";"], Self::operand);
        self.expect(";");
        Statement { target, operation, operands, place: PlaceId(0) }
    }

    fn terms(&mut self, ends: &[&str]) -> Vec<(Number, Vec<u32>)> {
        self.until(ends, |reader| {
            let sign = Number::from(if !reader.eat("+") && reader.eat("-") { -1 } else { 1 });
            let has_factor = !reader.peek().starts_with(['s', 'l']);
            let factor = if has_factor { named(&reader.word().replace('÷', "/")) } else { Number::ONE };
            let symbols = reader.until(&["+", "-", ")", "]", "zero"], |reader| reader.word()[1..].parse().unwrap());
            (&sign * &factor, symbols)
        })
    }

    fn formula(&mut self) -> Formula {
        self.expect("(");
        let terms: Vec<_> = self.terms(&[")"]).into_iter().map(|(factor, symbols)| (symbols.into(), factor)).collect();
        self.expect(")");
        terms.into()
    }

    fn sums(&mut self) -> Vec<Products> {
        self.each("[", |reader| {
            let terms = reader.terms(&["]", "zero"]);
            let zeros = reader.each("zero", |reader| (reader.formula(), reader.number(), reader.number()));
            reader.expect("]");
            Products { terms, zeros }
        })
    }

    fn atom(&mut self) -> Atom {
        if self.word() == "bits" { Atom::Bits(self.formula()) } else { Atom::Positive(self.formula()) }
    }

    fn contract(&mut self) -> Contract {
        let (atoms, requires) = (self.each("atom", Self::atom), self.each("requires", Self::formula));
        let total = self.each("total", Self::formula).pop().unwrap_or_default();
        let returns = self.each("returns", |reader| Promise {
            ensures: reader.each("ensures", Self::formula),
            net: reader.each("net", Self::formula).pop(),
        });
        Contract { atoms, requires, total, returns }
    }

    fn argument(&mut self) -> Argument {
        let atoms = self.each("local", Self::atom);
        let events = self.until(&["fn", ""], |reader| match reader.word() {
            "unreachable" => Evidence::Unreachable(reader.proof()),
            _ => Evidence::Reached(reader.until(&["reached", "unreachable", "fn", ""], Self::proof)),
        });
        Argument { atoms, events }
    }

    fn proof(&mut self) -> Proof {
        if self.eat("split") {
            return Proof::Split { form: self.formula(), yes: self.proof().into(), no: self.proof().into() };
        }
        let lemmas = self.until(&["show", "absurd", "ok"], Self::lemma);
        match (self.word(), self.sums().pop().unwrap_or_default()) {
            ("absurd", sum) => Proof::Absurd { lemmas, sum },
            (_, sum) => Proof::Shown { lemmas, sum },
        }
    }

    fn lemma(&mut self) -> Lemma {
        match self.word() {
            "natural" => Lemma::Natural(self.number()),
            "required" => Lemma::Required(self.number()),
            "assumed" => Lemma::Assumed(self.number(), self.number(), self.sums()),
            "ensured" => Lemma::Ensured(self.number(), self.number()),
            "case" => Lemma::Case(self.number()),
            "defined" => Lemma::Defined(self.number(), self.number(), self.sums()),
            "claim" => Lemma::Claim(self.formula(), self.sums().remove(0)),
            "at_most" => {
                let (small, large) = (self.number(), self.each("of", Self::number));
                Lemma::BitsAtMost(small, large, self.number() as u8, self.sums())
            }
            "at_least" => {
                let (large, small) = (self.number(), self.each("of", Self::number).pop());
                Lemma::BitsAtLeast(large, small, self.number() as u8, self.sums())
            }
            "integer" => Lemma::BitsOfInteger(self.number(), self.number(), self.eat("negated"), self.sums().remove(0)),
            "least" => Lemma::Range(self.number(), false),
            "greatest" => Lemma::Range(self.number(), true),
            other => panic!("no such lemma: {other}"),
        }
    }
}
