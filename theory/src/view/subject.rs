//! The term that a rule concludes with, in the source's syntax.

use rustc_hash::FxHashMap;
use strc_kernel::{DataRule, Node, Operator, Rule, Type, Variable};

use crate::Derivation;
use crate::derivation::Tree;
use crate::notation::{Line, Sign};

pub struct Subject<'a> {
    pub derivation: &'a Derivation,
    pub tree: &'a Tree<'a>,
    pub names: &'a FxHashMap<Variable, String>,
    /// The type that each rule concludes with.
    pub types: &'a [Type],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Whole,
    Function,
    Argument,
}

enum Task<'a> {
    Term(usize, Place),
    Sign(Sign),
    Constant(&'a str),
    /// A binding occurrence, which hides what a multiplexor has renamed.
    Bind(Variable),
    Restore(&'a [Variable]),
}

impl<'a> Subject<'a> {
    pub fn write(&self, line: &mut Line, position: usize) {
        let mut renamed = FxHashMap::<Variable, Vec<Variable>>::default();
        let mut tasks = vec![Task::Term(position, Place::Whole)];
        while let Some(task) = tasks.pop().filter(|_| !line.is_cut()) {
            let first = tasks.len();
            match task {
                Task::Term(position, place) => self.begin(line, position, place, &mut renamed, &mut tasks),
                Task::Sign(sign) => line.sign(sign),
                Task::Constant(name) => line.constant(name),
                Task::Bind(variable) => {
                    renamed.entry(variable).or_default().push(variable);
                    line.variable(&self.names[&variable]);
                }
                Task::Restore(variables) => variables.iter().for_each(|old| _ = renamed.entry(*old).or_default().pop()),
            }
            tasks[first..].reverse();
        }
    }

    /// Writes the start of a term, and lists the rest in order.
    fn begin(
        &self,
        line: &mut Line,
        position: usize,
        place: Place,
        renamed: &mut FxHashMap<Variable, Vec<Variable>>,
        rest: &mut Vec<Task<'a>>,
    ) {
        let rule = &self.tree.rules[position];
        let parenthesised = match rule {
            Rule::Abstraction(..) | Rule::Data(DataRule::Integer(..0)) => place != Place::Whole,
            Rule::Application => place == Place::Argument,
            Rule::Data(DataRule::Operator(_)) => true,
            _ => false,
        };
        if parenthesised {
            line.sign(Sign::OPEN);
        }
        let current = |variable: &Variable| *renamed.get(variable).and_then(|names| names.last()).unwrap_or(variable);
        match rule {
            Rule::Axiom(variable, _) | Rule::Data(DataRule::Scalar(variable, _)) => {
                line.variable(&self.names[&current(variable)]);
            }
            Rule::Abstraction(variable, _) => {
                line.sign(Sign::LAMBDA);
                let (body, bound) = (Task::Term(position - 1, Place::Whole), std::slice::from_ref(variable));
                rest.extend([Task::Bind(*variable), Task::Sign(Sign::DOT), body, Task::Restore(bound)]);
            }
            Rule::Application => {
                let (function, argument) = self.tree.operands(position);
                let space = Task::Sign(Sign::SPACE);
                rest.extend([Task::Term(function, Place::Function), space, Task::Term(argument, Place::Argument)]);
            }
            Rule::Multiplexor(domain, range) => {
                let range = current(range);
                domain.iter().for_each(|variable| renamed.entry(*variable).or_default().push(range));
                rest.extend([Task::Term(position - 1, place), Task::Restore(domain)]);
            }
            Rule::Lemma(cited) => line.constant(&self.derivation.lemmas[*cited as usize].name),
            Rule::Data(DataRule::Integer(value)) => line.number(value),
            Rule::Data(DataRule::Operator(operator)) => line.sign(sign(*operator)),
            Rule::Data(DataRule::Constructor(data, index)) => line.constant(self.constructor(*data, *index)),
            Rule::Data(DataRule::Match(arms, _)) => {
                let premises = self.tree.premises(position);
                line.sign(Sign("match ", r"\textbf{match}\ "));
                rest.extend([Task::Term(premises[0], Place::Whole), Task::Sign(Sign(" with", r"\ \textbf{with}"))]);
                for (index, body) in premises[1..].iter().enumerate() {
                    let arm = arms.get(index);
                    let name = arm.map_or("_", |arm| self.constructor(self.types[premises[0]], arm.constructor));
                    let fields = arm.map_or(&[][..], |arm| &arm.fields);
                    rest.extend([Task::Sign(Sign(" | ", r"\mid ")), Task::Constant(name)]);
                    rest.extend(fields.iter().flat_map(|field| [Task::Sign(Sign::SPACE), Task::Bind(*field)]));
                    let arrow = Task::Sign(Sign(" -> ", r"\to "));
                    rest.extend([arrow, Task::Term(*body, Place::Whole), Task::Restore(fields)]);
                }
                rest.push(Task::Sign(Sign(" end", r"\ \textbf{end}")));
            }
            _ => rest.push(Task::Term(position - 1, place)),
        }
        rest.extend(parenthesised.then_some(Task::Sign(Sign::CLOSE)));
    }

    fn constructor(&self, data: Type, index: u32) -> &'a str {
        let types = &self.derivation.types;
        let Node::Data(id, _) = types.node(data) else { return "_" };
        &types.declaration(*id).constructors[index as usize].name
    }
}

fn sign(operator: Operator) -> Sign {
    match operator {
        Operator::Add => Sign::same("+"),
        Operator::Subtract => Sign::same("-"),
        Operator::Multiply => Sign::same("*"),
        Operator::Divide => Sign::same("/"),
        Operator::Remainder => Sign("%", r"\%"),
        Operator::And => Sign("band", r"\textsf{band}"),
        Operator::Or => Sign("bor", r"\textsf{bor}"),
        Operator::Xor => Sign("bxor", r"\textsf{bxor}"),
        Operator::ShiftLeft => Sign("shl", r"\textsf{shl}"),
        Operator::ShiftRight => Sign("shr", r"\textsf{shr}"),
        Operator::Equal => Sign("==", "="),
        Operator::NotEqual => Sign("!=", r"\neq"),
        Operator::Less => Sign::same("<"),
        Operator::LessOrEqual => Sign("<=", r"\leq"),
        Operator::Greater => Sign::same(">"),
        Operator::GreaterOrEqual => Sign(">=", r"\geq"),
    }
}
