//! How types are written.

use strc_kernel::{Constructor, Declaration, Grade, Node, Notation, Type, TypeVariable, Types};
use strc_theory::notation::{Printer, Style, show};

struct Builder(Types);

impl Builder {
    fn add(&mut self, node: Node) -> Type {
        self.0.add(node).unwrap()
    }

    fn arrows(&mut self, parameters: &[Type], result: Type) -> Type {
        parameters.iter().rev().fold(result, |result, parameter| self.add(Node::Arrow(*parameter, Grade::ONE, result)))
    }

    fn deepen(&mut self, ty: Type, depth: usize) -> Type {
        (0..depth).fold(ty, |ty, _| self.add(Node::Set(vec![ty])))
    }

    /// `forall a. {items -o a -o a}^depth -o … -o a -o a`.
    fn church(&mut self, items: &[Type], depths: &[usize]) -> Type {
        let state = self.add(Node::Bound(0));
        let successor = self.arrows(&[state], state);
        let constructor = self.arrows(items, successor);
        let constructors: Vec<_> = depths.iter().map(|depth| self.deepen(constructor, *depth)).collect();
        let body = self.arrows(&constructors, successor);
        self.add(Node::Forall(body))
    }

    fn styles(&self, ty: Type) -> [String; 3] {
        [Style::Strata, Style::Modal, Style::Intersection].map(|style| show(&self.0, ty, style))
    }
}

#[test]
fn each_style_keeps_the_nesting_of_sets() {
    let mut types = Builder(Types::default());
    let [a, b] = [0, 1].map(|number| types.add(Node::Free(TypeVariable(number))));
    let function = types.arrows(&[a], b);
    let inner = types.add(Node::Set(vec![a, function]));
    let deep = types.deepen(function, 2);
    let outer = types.add(Node::Set(vec![b, inner, deep]));
    let ty = types.arrows(&[outer], a);
    let expected = [
        "{a, {b, b -o a}, {b -o a}^2} -o b",
        "{a, {b, b -o a}, !!(b -o a)} -o b",
        "a ∧ (b ∧ (b -> a)) ∧ ⟨b -> a⟩^2 -> b",
    ];
    assert_eq!(types.styles(ty), expected);
}

#[test]
fn church_types_have_their_names() {
    let mut types = Builder(Types::default());
    let (word, nat) = (types.church(&[], &[2, 1]), types.church(&[], &[3]));
    let bytes = types.church(&[Type::INTEGER], &[1]);
    let (rows, shared) = (types.church(&[bytes], &[2]), types.deepen(word, 1));
    let ty = types.arrows(&[shared, nat], rows);
    assert_eq!(types.styles(ty)[1], "!Word[2, 1] -o Nat[3] -o Seq[2] (Seq[1] Int)");
}

#[test]
fn a_type_that_only_looks_like_a_numeral_is_spelt_out() {
    let mut types = Builder(Types::default());
    let state = types.add(Node::Bound(0));
    let (linear, tree) = (types.church(&[], &[0]), types.church(&[state], &[1]));
    assert_eq!(types.styles(linear)[0], "forall a. (a -o a) -o a -o a");
    assert_eq!(types.styles(tree)[0], "forall a. {a -o a -o a} -o a -o a");
}

#[test]
fn data_is_written_as_in_source() {
    let mut types = Builder(Types::default());
    let fields = vec![types.add(Node::Bound(0)), types.add(Node::Bound(1))];
    let [tuple, named] = [Notation::Tuple, Notation::Constructors].map(|notation| {
        let constructors = vec![Constructor { name: "Both".into(), fields: fields.clone() }];
        types.0.declare(Declaration { name: "Both".into(), parameters: 2, notation, constructors }).unwrap()
    });
    let pair = types.add(Node::Data(tuple, vec![Type::INTEGER, Type::BOOL]));
    let inner = types.add(Node::Data(named, vec![pair, Type::INTEGER]));
    let outer = types.add(Node::Data(named, vec![inner, Type::BOOL]));
    assert_eq!(types.styles(outer)[0], "Both (Both (Int, Bool) Int) Bool");
}

#[test]
fn a_type_that_doubles_a_hundred_thousand_times_is_cut() {
    let mut types = Builder(Types::default());
    let ty = (0..100_000).fold(Type::INTEGER, |ty, _| types.arrows(&[ty], ty));
    assert_eq!(Printer::new(&types.0, Style::Strata).text(ty, 5), "(((((…");
}
