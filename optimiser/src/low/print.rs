//! The low-level code as text. A value is `r` if it is raw, `d` if it is a float, `c` if it is counted, `l` if it is
//! lent, and `h` if it is a husk.

use std::fmt;

use super::{Callee, Class, Function, Module, Operand, Operation, Transfer, operands};

impl fmt::Display for Module {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, function) in self.functions.iter().enumerate() {
            let role = if index == self.entry.0 { " (entry)" } else { "" };
            write!(out, "{}function f{index}{role}\n{function}", if index > 0 { "\n" } else { "" })?;
        }
        self.sweeps.iter().enumerate().try_for_each(|(index, sweep)| writeln!(out, "\nsweep({index}) = {sweep:?}"))
    }
}

impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, block) in self.blocks.iter().enumerate() {
            writeln!(out, "  b{index}{}:", self.list(&operands(&block.parameters)))?;
            if block.ticks != 0 {
                writeln!(out, "    tick {}", block.ticks)?;
            }
            for instruction in &block.instructions {
                let targets = self.list(&operands(&instruction.targets));
                let equals = if targets.is_empty() { "" } else { " =" };
                writeln!(out, "   {targets}{equals} {}{}", instruction.operation, self.list(&instruction.operands))?;
            }
            let transfer = match &block.exit.transfer {
                Transfer::Jump => "jump".into(),
                Transfer::Branch(test) => format!("if {test:?}").to_lowercase(),
                Transfer::Switch(keys) => format!("switch {keys:?}"),
                Transfer::Return => "return".into(),
                Transfer::Fail(cause, place) => format!("fail {cause:?} at {place}").to_lowercase(),
                Transfer::TailCall(callee) => format!("tail {}", Operation::Call(*callee)),
            };
            let targets: String = block.exit.targets.iter().map(|target| format!(" b{target}")).collect();
            let arrow = if targets.is_empty() { "" } else { " ->" };
            writeln!(out, "    {transfer}{}{arrow}{targets}", self.list(&block.exit.operands))?;
        }
        Ok(())
    }
}

impl Function {
    /// Each with a space before it.
    fn list(&self, operands: &[Operand]) -> String {
        let text = |operand: &Operand| match (*operand, self.class(*operand)) {
            (Operand::Value(value), Class::Raw) => format!(" r{}", value.0),
            (Operand::Value(value), Class::Counted) => format!(" c{}", value.0),
            (Operand::Value(value), Class::Float) => format!(" d{}", value.0),
            (Operand::Value(value), Class::Lent) => format!(" l{}", value.0),
            (Operand::Value(value), Class::Husk(_)) => format!(" h{}", value.0),
            (Operand::Constant(constant), _) => format!(" {constant}"),
            (Operand::Absent, _) => " _".into(),
        };
        operands.iter().map(text).collect()
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text = match *self {
            Self::Binary(operator) => format!("{operator:?}"),
            Self::Code(function) => format!("code f{}", function.0),
            Self::Unbox { consumes } => if consumes { "unbox last" } else { "unbox" }.into(),
            Self::Construct(header) => format!("construct #{}", header.shape()),
            Self::Rebuild(_, header) => format!("rebuild #{}", header.shape()),
            Self::Unpack(header) => format!("unpack #{}", header.shape()),
            Self::Own(header) => format!("own #{}", header.shape()),
            Self::Release(header) => format!("release #{}", header.shape()),
            Self::DropAs(header) => format!("drop #{}", header.shape()),
            Self::Field(header, word) => format!("field #{}.{word}", header.shape()),
            Self::Element(it) => format!("element {}/{}", it.word, it.stride),
            Self::TakeElement(it) => format!("take element {}/{}", it.word, it.stride),
            Self::SetElement(it) => format!("set element {}/{}", it.word, it.stride),
            Self::Replace(header) => format!("replace #{}", header.shape()),
            Self::Append(header) => format!("append #{}", header.shape()),
            Self::Shorten(header) => format!("shorten #{}", header.shape()),
            Self::Call(Callee::Direct(function)) => format!("call f{}", function.0),
            Self::Call(Callee::Code) => "enter".into(),
            Self::Call(Callee::Checked) => "apply".into(),
            operation => format!("{operation:?}"),
        };
        out.write_str(&text.to_lowercase())
    }
}
