//! The variables in scope, and which of them may still be used.

use super::Generator;
use super::types::{Type, Use};

pub struct Variable {
    /// A name, or a term that stands in the scope as if it were one.
    pub text: String,
    pub ty: Type,
    how: Use,
    pub uses: u32,
}

impl Generator {
    pub fn fresh(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    /// Brings a variable into scope. It may shadow one that nothing else depends on.
    pub fn bind(&mut self, ty: Type, how: Use) -> String {
        let is_term = |variable: &Variable| variable.text.starts_with('(');
        let shadowed = self.pick(|variable| variable.ty != Type::Parameter && variable.uses > 0);
        let name = match shadowed.filter(|_| self.one_in(10) && !self.scope.iter().any(is_term)) {
            Some(shadowed) => self.scope[shadowed].text.clone(),
            None => self.fresh(),
        };
        self.assume(name.clone(), ty, how);
        name
    }

    pub fn assume(&mut self, text: String, ty: Type, how: Use) {
        let how = if ty.is_scalar() && !text.starts_with('(') { Use::Shared } else { how };
        self.scope.push(Variable { text, ty, how, uses: 0 });
    }

    /// Binds a variable, or the parts of a tuple.
    pub fn pattern(&mut self, ty: Type, how: Use) -> String {
        match ty {
            Type::Tuple(parts) if how == Use::Linear && !self.one_in(4) => {
                // One pattern may not bind a name twice, and an unused variable is never shadowed.
                let parts: Vec<_> = parts.into_iter().map(|part| self.field(part)).collect();
                format!("({})", parts.join(", "))
            }
            _ => self.bind(ty, how),
        }
    }

    pub fn field(&mut self, ty: Type) -> String {
        if self.one_in(16) { "_".into() } else { self.pattern(ty, Use::Linear) }
    }

    /// `\parameters. body`, or the body alone if there are none.
    pub fn lambda(
        &mut self,
        parameters: &[(Type, Use)],
        annotate: bool,
        body: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let (mark, mut binders) = (self.scope.len(), String::new());
        for (ty, how) in parameters {
            let pattern = self.pattern(ty.clone(), *how);
            binders += &match ty.written().filter(|_| annotate && ty.needs_annotation()) {
                Some(written) => format!("\\({pattern} : {written}). "),
                None => format!("\\{pattern}. "),
            };
        }
        let body = body(self);
        self.scope.truncate(mark);
        if binders.is_empty() { body } else { format!("({binders}{body})") }
    }

    pub fn is_usable(&self, index: usize) -> bool {
        let variable = &self.scope[index];
        let free = variable.how == Use::Shared || variable.uses == 0 && index >= self.floor;
        (free || self.reckless && variable.uses < 2)
            && self.scope[index + 1..].iter().all(|later| later.text != variable.text)
    }

    /// A usable variable that passes `test`. Those that are new and unused are likelier, so that little code is dead.
    pub fn pick(&mut self, test: impl Fn(&Variable) -> bool) -> Option<usize> {
        let candidates: Vec<_> =
            (0..self.scope.len()).rev().filter(|at| test(&self.scope[*at]) && self.is_usable(*at)).collect();
        let eager = candidates.iter().find(|at| self.rng.u32(..6) < if self.scope[**at].uses == 0 { 4 } else { 1 });
        eager.or_else(|| self.rng.choice(&candidates)).copied()
    }

    pub fn pick_unused(&mut self) -> Option<usize> {
        self.pick(|variable| variable.uses == 0)
    }

    pub fn spend(&mut self, index: usize) -> (String, Type) {
        self.scope[index].uses += 1;
        (self.scope[index].text.clone(), self.scope[index].ty.clone())
    }

    pub fn variable(&mut self, ty: &Type) -> Option<String> {
        self.pick(|variable| variable.ty == *ty).map(|index| self.spend(index).0)
    }

    /// Builds a term that may be copied, and so holds no linear variable from outside.
    pub fn stratum<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let floor = std::mem::replace(&mut self.floor, self.scope.len());
        let built = build(self);
        self.floor = floor;
        built
    }

    pub fn argument(&mut self, ty: &Type, how: Use, size: usize) -> String {
        if how == Use::Shared && !ty.is_scalar() {
            self.stratum(|this| this.term(ty, size))
        } else {
            self.term(ty, size)
        }
    }

    /// Builds the arms of a `match`, which share their variables.
    pub fn alternatives(&mut self, count: usize, mut arm: impl FnMut(&mut Self, usize) -> String) -> Vec<String> {
        let before: Vec<_> = self.scope.iter().map(|variable| variable.uses).collect();
        let (mut most, mut arms) = (before.clone(), Vec::new());
        for index in 0..count {
            arms.push(arm(self, index));
            self.scope.truncate(before.len());
            for ((variable, before), most) in self.scope.iter_mut().zip(&before).zip(&mut most) {
                *most = std::mem::replace(&mut variable.uses, *before).max(*most);
            }
        }
        self.scope.iter_mut().zip(most).for_each(|(variable, most)| variable.uses = most);
        arms
    }
}
