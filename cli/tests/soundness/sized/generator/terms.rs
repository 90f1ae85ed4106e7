//! Terms of a given type. Each is an atom or stands in parentheses.

use super::{Generator, Type};

const EDGES: [&str; 9] = [
    "(-1)",
    "(-2)",
    "63",
    "64",
    "0x7fffffffffffffff",
    "0x8000000000000000",
    "0xffffffffffffffff",
    "0x4000000000000000",
    "4294967296",
];

impl Generator<'_> {
    pub fn term(&mut self, ty: &Type, depth: u32) -> String {
        if depth == 0 || self.one_in(8) {
            return self.leaf(ty);
        }
        let general = if self.one_in(2) { self.scoped(|this| this.general(ty, depth - 1)) } else { None };
        format!("({})", general.unwrap_or_else(|| self.particular(ty, depth - 1)))
    }

    /// Puts a term of each type in turn for each `#`.
    fn fill(&mut self, form: &str, types: &[&Type], depth: u32) -> String {
        types.iter().fold(form.into(), |form, ty| form.replacen('#', &self.term(ty, depth), 1))
    }

    fn leaf(&mut self, ty: &Type) -> String {
        if let Some((name, _)) =
            self.variable(|own| own == ty).filter(|_| !self.one_in(if *ty == Type::Int { 3 } else { 12 }))
        {
            return name;
        }
        match ty {
            Type::Int if self.one_in(8) => self.pick(&EDGES).into(),
            Type::Int => self.rng.u8(..5).to_string(),
            Type::Float => self.pick(&["0.0", "1.0", "0.1", "2.5e3", "(-1.5)", "1.0e308", "(0.0 / 0.0)"]).into(),
            Type::Text => format!("({:?} : Text)", self.pick(&["", "a", "b c", "abcdefghijklmnopq"])),
            Type::Array(item) if **item == Type::Rose || self.one_in(4) => format!("(array.empty : {ty})"),
            Type::Array(item) => format!("(array.make {} {})", self.rng.u8(1..5), self.leaf(item)),
            Type::Function(..) => format!("({})", self.particular(ty, 0)),
            _ => {
                let (form, fields) = ty.constructors().swap_remove(0);
                format!("(({}) : {ty})", self.fill(form, &Vec::from_iter(&fields), 0))
            }
        }
    }

    /// A form that may have any type, if what it needs is in scope.
    fn general(&mut self, ty: &Type, depth: u32) -> Option<String> {
        let other = self.any_type();
        Some(match self.rng.u8(..24) {
            0..3 => format!("let {1} = {0} in {2}", self.term(&other, depth), self.bind(&other), self.term(ty, depth)),
            3..6 => self.fill("if # then # else #", &[&Type::Bool, ty, ty], depth),
            6..10 => self.case_analysis(ty, depth)?,
            10..14 => {
                let fitting =
                    self.callees.iter().filter(|it| it.result == *ty && (it.smaller.is_empty() || self.calls_left > 0));
                let callee = self.rng.choice(fitting.cloned().collect::<Vec<_>>())?;
                self.calls_left -= u32::from(!callee.smaller.is_empty());
                self.call(&callee, depth)
            }
            14 | 15 => {
                let (array, _) = self.variable(|own| *own == ty.array())?;
                format!("array.get {array} {}", self.index(&array))
            }
            16 | 17 => {
                let (array, Type::Array(item)) = self.variable(|own| matches!(own, Type::Array(_)))? else {
                    return None;
                };
                let exchange = format!("array.exchange {array} {} {}", self.index(&array), self.term(&item, depth));
                format!(
                    "let ({}, {}) = {exchange} in {}",
                    self.bind(&item),
                    self.bind(&item.array()),
                    self.term(ty, depth)
                )
            }
            18 => {
                let (function, Type::Function(parameter, _)) =
                    self.variable(|own| matches!(own, Type::Function(_, result) if **result == *ty))?
                else {
                    return None;
                };
                let argument = self.term(&parameter, depth);
                if self.one_in(3) { format!("{argument} |> {function}") } else { format!("{function} {argument}") }
            }
            19 => {
                let (list, Type::List(item)) = self.variable(|own| matches!(own, Type::List(_)))? else { return None };
                format!(
                    "fold {} {} {list}",
                    self.lambda(&[ty.clone(), Type::clone(&item)], ty, depth + 1),
                    self.leaf(ty)
                )
            }
            20 => format!(
                "repeat {} {} {}",
                self.count(),
                self.lambda(std::slice::from_ref(ty), ty, depth + 1),
                self.leaf(ty)
            ),
            21 => self.local_recursion(ty, depth),
            22 if self.one_in(2) => self.fill("if # then fail # else #", &[&Type::Bool, &Type::Text, ty], depth),
            _ => {
                let (state, _) = self.variable(|own| *own == Type::State)?;
                let fields = Type::State.constructors().swap_remove(0).1;
                format!("{state}.{}", ["count", "cells", "rows"][fields.iter().position(|field| field == ty)?])
            }
        })
    }

    fn lambda(&mut self, parameters: &[Type], result: &Type, depth: u32) -> String {
        self.scoped(|this| format!("(\\{}. {})", this.parameters(parameters).1.trim_start(), this.term(result, depth)))
    }

    fn case_analysis(&mut self, ty: &Type, depth: u32) -> Option<String> {
        let (subject, own) =
            self.variable(|own| !own.constructors().is_empty() || matches!(own, Type::Int | Type::Text))?;
        let mut text = format!("match {subject} with");
        for nesting in [2, 1].into_iter().take(self.rng.usize(1..=2)).chain([0]) {
            let mut is_total = true;
            text += &self.scoped(|this| {
                let pattern = this.pattern(&own, nesting, &mut is_total);
                format!(" | {pattern} -> {}", this.term(ty, depth))
            });
            if is_total {
                break;
            }
        }
        Some(text + " end")
    }

    fn pattern(&mut self, ty: &Type, nesting: u32, is_total: &mut bool) -> String {
        let constructors = ty.constructors();
        if nesting == 0 || constructors.is_empty() && !matches!(ty, Type::Int | Type::Text) {
            return if self.one_in(6) { "_".into() } else { self.bind(ty) };
        }
        *is_total &= constructors.len() == 1;
        let (form, fields) = match ty {
            Type::Int => return self.rng.u8(..3).to_string(),
            Type::Text => return format!("{:?}", self.pick(&["", "a"])),
            _ => self.pick(&constructors),
        };
        let filled = fields.iter().fold(form.to_owned(), |form, field| {
            let nesting = if self.one_in(3) { nesting - 1 } else { 0 };
            form.replacen('#', &self.pattern(field, nesting, is_total), 1)
        });
        format!("({filled})")
    }

    /// Mostly one that is in range.
    fn index(&mut self, array: &str) -> String {
        match self.rng.u8(..6) {
            0 => self.leaf(&Type::Int),
            1 | 2 => "0".into(),
            3 => format!("(array.size {array} - 1)"),
            _ => format!("(band {} 7 % array.size {array})", self.leaf(&Type::Int)),
        }
    }

    /// A number of turns or of items.
    fn count(&mut self) -> String {
        match self
            .variable(|own| matches!(own, Type::Array(_) | Type::List(_) | Type::Text))
            .filter(|_| self.rng.bool())
        {
            Some((name, Type::Array(_))) => format!("(array.size {name})"),
            Some((name, Type::List(_))) => format!("(length {name})"),
            Some((name, _)) => format!("(text.size {name})"),
            None => self.leaf(&Type::Int),
        }
    }

    /// A form that builds this type.
    fn particular(&mut self, ty: &Type, depth: u32) -> String {
        let choice = self.rng.u8(..8);
        match ty {
            Type::Int if choice < 2 => self.count(),
            Type::Int
                if choice == 2
                    && let Some((text, _)) = self.variable(|own| *own == Type::Text) =>
            {
                let form = self.pick(&["text.at @ #", "text.compare @ (text.slice @ 0 #)"]).replace('@', &text);
                self.fill(&form, &[ty], 0)
            }
            Type::Int => {
                let forms = [
                    "# + #", "# + #", "# - #", "# - #", "# * #", "# / #", "# % #", "-# + #", "band # #", "bor # #",
                    "bxor # #", "shl # #", "shr # #",
                ];
                let form = self.pick(&forms);
                self.fill(form, &[ty, ty], depth)
            }
            Type::Float => {
                let form = self.pick(&["# + #", "# - #", "# * #", "# / #", "-# * #"]);
                self.fill(form, &[ty, ty], depth)
            }
            Type::Bool => {
                let compared = if choice < 4 {
                    Type::Int
                } else if choice < 7 {
                    self.data_type()
                } else {
                    Type::Bool
                };
                let forms: &[_] = match compared {
                    Type::Int | Type::Float | Type::Text => &["# < #", "# <= #", "# > #", "# >= #", "# == #", "# != #"],
                    Type::Bool => &["# && #", "# || #", "# == #"],
                    _ => &["# == #", "# != #"],
                };
                let form = self.pick(forms);
                self.fill(form, &[&compared, &compared], depth)
            }
            Type::Text if choice < 4 => self.fill("text.append # #", &[ty, ty], depth),
            Type::Text => {
                let form = self.pick(&[
                    "text.slice @ (text.size @ / 2) (text.size @)",
                    "text.slice @ 0 (text.size @ / 2)",
                    "text.slice @ 1 #",
                ]);
                let form = form.replace('@', &self.leaf(ty));
                self.fill(&form, &[&Type::Int], 0)
            }
            Type::Array(item) => self.array(item, choice, depth),
            Type::Function(parameter, result) if choice == 0 && depth > 0 => {
                let middle = self.data_type();
                self.fill("compose # #", &[&middle.to(result), &parameter.to(&middle)], depth)
            }
            Type::Function(parameter, result) => self.lambda(&[Type::clone(parameter)], result, depth),
            Type::List(_) if choice == 0 => self.fill("join # #", &[ty, ty], depth),
            Type::List(item) if choice == 1 => self.fill("[#, #]", &[item, item], depth),
            Type::List(item)
                if choice == 2
                    && let Some((list, Type::List(old))) = self.variable(|own| matches!(own, Type::List(_))) =>
            {
                self.fill(&format!("each # {list}"), &[&old.to(item)], depth + 1)
            }
            Type::State if choice < 6 => {
                let (form, fields) = match choice % 3 {
                    0 => ("{ @ with cells = array.push @.cells #, count = @.count + 1 }", [Type::Int]),
                    1 => ("{ @ with rows = array.set @.rows 0 # }", [Type::Int.array()]),
                    _ => ("{ @ with rows = array.set @.rows 0 (array.set (array.get @.rows 0) 0 #) }", [Type::Int]),
                };
                let (name, old) = (self.name("s"), self.term(ty, depth));
                format!("let {name} : State = {old} in {}", self.fill(&form.replace('@', &name), &[&fields[0]], depth))
            }
            _ => {
                let (form, fields) = ty.constructors().pop().unwrap();
                self.fill(form, &Vec::from_iter(&fields), depth)
            }
        }
    }

    fn array(&mut self, item: &Type, choice: u8, depth: u32) -> String {
        let ty = item.array();
        match (choice, self.variable(|own| *own == ty)) {
            (0, _) => format!("array.make {} {}", self.count(), self.term(item, depth)),
            (1..4, Some((array, _))) => format!("array.set {array} {} {}", self.index(&array), self.term(item, depth)),
            // An item is read, changed and put back.
            (4 | 5, Some((array, _))) => self.scoped(|this| {
                let (index, at) = (this.index(&array), this.name("i"));
                let old = this.bind(item);
                let new = this.particular(item, depth);
                format!("let {at} = {index} in let {old} = array.get {array} {at} in array.set {array} {at} ({new})")
            }),
            (6, _) => self.fill("array.set # 0 #", &[&ty, item], depth),
            _ => self.fill("array.push # #", &[&ty, item], depth),
        }
    }
}
