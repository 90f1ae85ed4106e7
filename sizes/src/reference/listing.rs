//! A core as text, for people and for snapshots.

use std::fmt;

use strc_kernel::sized::{BlockId, Comparison, Core, Exit, Function, Operand, Operation, Statement, Type, TypeId};

pub struct Listing<'a>(pub &'a Core);

/// What is still to be written of a body.
enum Piece {
    Line(String),
    /// A block, from this statement on.
    Block(BlockId, usize),
}

impl fmt::Display for Listing<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let core = self.0;
        for id in (0..core.types.len() as u32).map(TypeId).filter(|id| !core.constructors(*id).is_empty()) {
            let constructors = core.constructors(id).iter().map(|constructor| {
                constructor.fields.iter().fold(constructor.name.clone(), |text, field| text + " " + &self.ty(*field))
            });
            writeln!(out, "data {} = {}", self.ty(id), constructors.collect::<Vec<_>>().join(" | "))?;
        }
        for (index, function) in core.functions.iter().enumerate() {
            let typed = |it| format!("{} : {}", name(function, it), self.ty(function.type_of(it)));
            let parameters = function.parameters.iter().map(|it| typed(*it)).collect::<Vec<_>>().join(", ");
            let keyword = if index == core.entry.function.index() { "entry" } else { "def" };
            writeln!(out, "\n{keyword} {}#{index}({parameters}) : {}", function.name, self.ty(function.result))?;
            let mut pending = vec![(1, Piece::Block(BlockId(0), 0))];
            while let Some((depth, piece)) = pending.pop() {
                match piece {
                    Piece::Line(line) => writeln!(out, "{}{line}", "  ".repeat(depth))?,
                    Piece::Block(block, at) => {
                        let pieces = self.pieces(function, block, at).into_iter().rev();
                        pending.extend(pieces.map(|(indent, piece)| (depth + indent, piece)));
                    }
                }
            }
        }
        Ok(())
    }
}

impl Listing<'_> {
    fn ty(&self, id: TypeId) -> String {
        match self.0.ty(id) {
            Type::Integer => "Int".into(),
            Type::Float => "Float".into(),
            Type::Text => "Text".into(),
            Type::Array(item) if matches!(self.0.ty(*item), Type::Array(_)) => format!("Array<Array#{}>", item.0),
            Type::Array(item) => format!("Array<{}>", self.ty(*item)),
            Type::Data(data) => format!("{}#{}", data.name, id.0),
        }
    }

    fn operation(&self, function: &Function, statement: &Statement) -> String {
        let head = match &statement.operation {
            Operation::Construct(index) => self.constructor(function, statement.target, *index).into(),
            Operation::Call(callee) => format!("{}#{}", self.0.function(*callee).name, callee.0),
            Operation::Primitive(primitive) => format!("{primitive:?}"),
            Operation::Proved(primitive) => format!("proved {primitive:?}"),
            Operation::Float(bits) => return format!("{:?}", f64::from_bits(*bits as u64)),
            Operation::Text(bytes) => return format!("\"{}\"", bytes.escape_ascii()),
            Operation::Block(_) => return "block".into(),
        };
        format!("{head}({})", names(function, &statement.operands))
    }

    fn constructor(&self, function: &Function, of: impl Into<Operand>, index: u32) -> &str {
        self.0.constructors(function.type_of(of)).get(index as usize).map_or("?", |constructor| &constructor.name)
    }

    /// The next line of a block and what follows it, each with its further indentation.
    fn pieces(&self, function: &Function, id: BlockId, at: usize) -> Vec<(usize, Piece)> {
        let (block, line, inner) = (function.block(id), |text| (0, Piece::Line(text)), |id| (1, Piece::Block(id, 0)));
        if let Some(statement) = block.statements.get(at) {
            let text = format!("{} = {}", name(function, statement.target), self.operation(function, statement));
            let nested = if let Operation::Block(nested) = statement.operation { Some(inner(nested)) } else { None };
            return [line(text)].into_iter().chain(nested).chain([(0, Piece::Block(id, at + 1))]).collect();
        }
        match &block.exit {
            Exit::Return(operand) => vec![line(format!("return {}", name(function, *operand)))],
            Exit::Fail { message, .. } => vec![line(format!("fail {}", name(function, *message)))],
            Exit::If { comparison, left, right, yes, no } => {
                let test = format!("if {} {} {}", name(function, *left), mark(*comparison), name(function, *right));
                vec![line(test), inner(*yes), line("else".into()), inner(*no)]
            }
            Exit::Match { subject, arms, otherwise } => {
                let mut pieces = vec![line(format!("match {}", name(function, *subject)))];
                for arm in arms {
                    let constructor = self.constructor(function, *subject, arm.constructor);
                    pieces
                        .extend([line(format!("| {constructor}({})", names(function, &arm.fields))), inner(arm.body)]);
                }
                pieces.extend(otherwise.iter().flat_map(|body| [line("| _".into()), inner(*body)]));
                pieces
            }
        }
    }
}

fn name(function: &Function, operand: impl Into<Operand>) -> String {
    match operand.into() {
        Operand::Variable(variable) => format!("{}%{}", function.variables[variable.index()].name, variable.0),
        Operand::Integer(value) => value.to_string(),
    }
}

fn names(function: &Function, operands: &[impl Into<Operand> + Copy]) -> String {
    operands.iter().map(|operand| name(function, *operand)).collect::<Vec<_>>().join(", ")
}

fn mark(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}
