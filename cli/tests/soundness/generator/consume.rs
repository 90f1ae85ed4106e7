//! Terms that take a variable apart: matches, applications and loops.

use super::types::{Type, Use, linear};
use super::{Generator, annotated};

impl Generator {
    /// A term of type `ty` that begins by using some variable.
    pub fn consume(&mut self, ty: &Type, size: usize) -> String {
        match self.pick(|variable| !matches!(variable.ty, Type::Int | Type::Parameter | Type::Segment(_))) {
            Some(index) => self.consume_variable(index, ty, size),
            None => self.build(ty, size),
        }
    }

    pub fn consume_variable(&mut self, index: usize, ty: &Type, size: usize) -> String {
        let opaque = matches!(self.scope[index].ty, Type::Int | Type::Parameter | Type::Segment(_));
        if opaque || !self.is_usable(index) || self.scope[index].ty == *ty && self.rng.bool() {
            return self.term(ty, size);
        }
        let (subject, own) = self.spend(index);
        let size = size.saturating_sub(1);
        match &own {
            Type::Tuple(_) => self.continue_with(subject, own, Use::Linear, ty, size),
            Type::Function(from, how, to) => {
                let applied = format!("({subject} {})", self.argument(from, *how, size / 2));
                self.continue_with(applied, (**to).clone(), Use::Linear, ty, size / 2)
            }
            Type::Data("List" | "Tree" | "Plan" | "Many", _) if size > 0 && !self.one_in(3) => {
                self.recursion(&subject, &own, ty, size)
            }
            Type::Data(..) => self.matching(&subject, &own, None, ty, size),
            Type::Church(..) => {
                let constructors = own.constructors();
                let share = size.div_ceil(constructors.len());
                let cases = constructors.into_iter().map(|(_, fields)| self.function(&fields, ty, share));
                annotated(format!("({subject} {})", cases.collect::<Vec<_>>().join(" ")), ty)
            }
            _ if size > 2 && self.rng.bool() => {
                let state = self.any_type();
                let value = self.iteration(&subject, &own, &state, size * 2 / 3);
                self.continue_with(value, state, Use::Linear, ty, size / 3)
            }
            _ => self.iteration(&subject, &own, ty, size),
        }
    }

    pub fn function(&mut self, parameters: &[Type], result: &Type, size: usize) -> String {
        let parameters: Vec<_> = parameters.iter().map(|ty| (ty.clone(), Use::Linear)).collect();
        self.lambda(&parameters, true, |this| this.term(result, size))
    }

    /// Inside a recursion, `again` names the function that takes a field of the subject's own type to `ty`.
    fn matching(&mut self, subject: &str, own: &Type, again: Option<&str>, ty: &Type, size: usize) -> String {
        let mut constructors = own.constructors();
        self.rng.shuffle(&mut constructors);
        let listed =
            if again.is_none() && self.one_in(4) { self.rng.usize(1..=constructors.len()) } else { constructors.len() };
        let arms = self.alternatives(constructors.len().min(listed + 1), |this, index| {
            let (name, fields) = &constructors[index];
            if index == listed {
                return format!("| _ -> {}", this.term(ty, size / 3));
            }
            let recursive =
                again.and(this.rng.choice((0..fields.len()).filter(|at| fields[*at] == *own).collect::<Vec<_>>()));
            let field = |at: usize| if Some(at) == recursive { this.fresh() } else { this.field(fields[at].clone()) };
            let patterns: Vec<_> = (0..fields.len()).map(field).collect();
            if let Some((again, at)) = again.zip(recursive) {
                this.assume(format!("({again} {})", patterns[at]), ty.clone(), Use::Linear);
            }
            let share =
                if fields.is_empty() { size / 3 } else { (size * 2 / 3).max(if again.is_some() { 2 } else { 0 }) };
            format!("| {name} {} -> {}", patterns.join(" "), this.term(ty, share))
        });
        annotated(format!("(match {subject} with {} end)", arms.join(" ")), ty)
    }

    /// A numeral to count turns by.
    pub fn fuel(&mut self) -> String {
        match self.pick(|variable| matches!(variable.ty, Type::Nat | Type::Seq(_))).map(|index| self.spend(index)) {
            Some((name, Type::Nat)) => name,
            Some((name, _)) => format!("(length {name})"),
            None => "four".into(),
        }
    }

    /// Recursion on data, unrolled by a numeral.
    fn recursion(&mut self, subject: &str, own: &Type, ty: &Type, size: usize) -> String {
        let (fuel, again, rest) = (self.fuel(), self.fresh(), self.fresh());
        let body = self.stratum(|this| this.matching(&rest, own, Some(&again), ty, size));
        let step = format!("(\\{again} {rest}. {body})");
        let state = linear(own.clone(), ty.clone());
        let step = annotated(step, &linear(state.clone(), state));
        format!("({fuel} {step} {} {subject})", self.function(std::slice::from_ref(own), ty, 0))
    }

    /// A fold from the right, or one from the left that hands its state to a continuation.
    fn iteration(&mut self, subject: &str, own: &Type, ty: &Type, size: usize) -> String {
        let carried: Vec<_> = (0..[0, 0, 0, 1, 1, 2][self.rng.usize(..6)]).map(|_| self.carried(ty)).collect();
        let rest = carried.iter().rev().fold(ty.clone(), |to, from| linear(from.clone(), to));
        let item = if let Type::Seq(item) = own { Some((**item).clone()) } else { None };
        let parameters: Vec<_> =
            item.into_iter().chain([rest]).chain(carried.clone()).map(|it| (it, Use::Linear)).collect();
        let (count, mut parts) = (if *own == Type::Word { 2 } else { 1 }, vec![subject.to_owned()]);
        for _ in 0..count {
            let size = (size * 2 / 3 / count).max(2);
            let body = |this: &mut Self| match carried.is_empty() || this.one_in(3) {
                true => this.term(ty, size),
                false => this.tail_call(ty, size + 1).unwrap_or_else(|| this.term(ty, size)),
            };
            parts.push(self.stratum(|this| this.lambda(&parameters, true, body)));
        }
        parts.push(self.function(&carried, ty, size / 6));
        parts.extend(self.terms(&carried, size / 4));
        annotated(format!("({})", parts.join(" ")), ty)
    }

    fn carried(&mut self, result: &Type) -> Type {
        if self.rng.bool() { result.clone() } else { self.any_type() }
    }

    /// A function in scope, applied until it has the type `ty`.
    pub fn tail_call(&mut self, ty: &Type, size: usize) -> Option<String> {
        fn parameters(function: &Type, result: &Type) -> Option<Vec<(Type, Use)>> {
            let Type::Function(from, how, to) = function else { return None };
            let rest = if **to == *result { Vec::new() } else { parameters(to, result)? };
            Some([vec![((**from).clone(), *how)], rest].concat())
        }
        // A shared function could be applied to itself for ever.
        let index = self.pick(|variable| parameters(&variable.ty, ty).is_some() && variable.uses < 3)?;
        let (function, own) = self.spend(index);
        let parameters = parameters(&own, ty)?;
        let arguments =
            parameters.iter().map(|(ty, how)| self.argument(ty, *how, (size - 1).div_ceil(parameters.len())));
        Some(format!("({function} {})", arguments.collect::<Vec<_>>().join(" ")))
    }

    /// A leaf that uses a variable which would otherwise be dropped.
    pub fn observation(&mut self, ty: &Type) -> Option<String> {
        let index = self
            .pick_unused()
            .filter(|index| !matches!(self.scope[*index].ty, Type::Int | Type::Parameter | Type::Segment(_)))?;
        (self.scope.len() < 12 && self.scope[index].ty != *ty && self.rng.bool())
            .then(|| self.consume_variable(index, ty, 2))
    }
}
