//! Recursive functions: a test for the last turn, and arguments that make progress, or nearly do.

use super::{Callee, Generator, Type};

#[derive(Clone, Copy)]
enum Scheme {
    /// On the parts of data.
    Structure,
    Down,
    /// An index, up to the size of an array or a text.
    Up,
    /// Between two numbers.
    Range,
    Slice,
}

impl Generator<'_> {
    fn plan(&mut self, result: Type) -> (Scheme, Callee) {
        let item = self.data_type();
        let scheme =
            self.pick(&[Scheme::Structure, Scheme::Structure, Scheme::Down, Scheme::Up, Scheme::Range, Scheme::Slice]);
        let mut parameters = match (scheme, &item) {
            (Scheme::Structure, Type::List(_) | Type::Tree(_) | Type::Rose) => vec![item],
            (Scheme::Structure, _) => vec![item.list()],
            (Scheme::Down, _) => vec![Type::Int],
            (Scheme::Up, Type::Array(_) | Type::Text) => vec![item, Type::Int],
            (Scheme::Up, _) => vec![item.array(), Type::Int],
            (Scheme::Range, _) => vec![Type::Int, Type::Int],
            (Scheme::Slice, _) => vec![Type::Text],
        };
        parameters.extend(self.rng.bool().then(|| result.clone()));
        parameters.extend(self.one_in(3).then(|| self.any_type()));
        (scheme, Callee { name: self.name("f"), parameters, result, smaller: Vec::new() })
    }

    /// One function, or two that call each other.
    pub fn definitions(&mut self) -> String {
        let result = self.any_type();
        let (scheme, first) = self.plan(result);
        let text = if self.one_in(6) {
            let second = Callee { name: self.name("f"), ..first.clone() };
            let [one, other] =
                [(&first, &second), (&second, &first)].map(|(own, next)| self.recursion(scheme, own, next, 2));
            format!("def {one}\ndef {other}\n")
        } else {
            format!("def {}\n", self.recursion(scheme, &first, &first, 2))
        };
        self.callees.push(first);
        text
    }

    pub fn local_recursion(&mut self, ty: &Type, depth: u32) -> String {
        let (scheme, callee) = self.plan(ty.clone());
        let definition = self.recursion(scheme, &callee, &callee, depth.min(1));
        format!("let rec {definition} in {}", self.call(&callee, depth))
    }

    fn recursion(&mut self, scheme: Scheme, own: &Callee, next: &Callee, depth: u32) -> String {
        let outer_calls = std::mem::take(&mut self.calls_left);
        let text = self.scoped(|this| {
            let (names, parameters) = this.parameters(&own.parameters);
            let last = this.term(&own.result, depth.min(1));
            let body = match scheme {
                Scheme::Structure => this.structure(&names[0], &last, next, depth),
                _ => {
                    let (test, smaller) = this.counting(scheme, &names, &own.parameters[0]);
                    format!("if {test} then {last}\n  else {}", this.step(next, smaller, depth))
                }
            };
            format!("{}{parameters} : {} =\n  {body}", own.name, own.result)
        });
        self.calls_left = outer_calls;
        text
    }

    fn structure(&mut self, subject: &str, last: &str, next: &Callee, depth: u32) -> String {
        let ty = &next.parameters[0];
        let (mut form, mut fields) = ty.constructors().pop().unwrap();
        if matches!(ty, Type::List(_)) && self.one_in(4) {
            (form, fields) = ("# :: # :: #", [&fields[..1], &fields].concat());
        }
        let names: Vec<_> = fields.iter().map(|field| self.bind(field)).collect();
        let (first, end) = (&names[0], &names[names.len() - 1]);
        let smaller = match ty {
            Type::Rose => vec![format!("(array.get {end} 0)"), format!("(array.get {end} (array.size {end} - 1))")],
            Type::Tree(_) => vec![first.clone(), end.clone(), first.clone(), format!("(Node {end} {} Leaf)", names[1])],
            _ if self.one_in(4) => vec![end.clone(), format!("({first} :: {end})")],
            _ => vec![end.clone()],
        };
        let step = self.step(next, smaller.into_iter().map(|it| vec![it]).collect(), depth);
        let pattern = names.iter().fold(form.to_owned(), |form, name| form.replacen('#', name, 1));
        match ty {
            Type::Rose => format!("let ({pattern}) = {subject} in if array.size {end} == 0 then {last} else {step}"),
            _ => format!("match {subject} with\n  | {pattern} -> {step}\n  | _ -> {last}\n  end"),
        }
    }

    /// The test for the last turn, and the arguments of the next. In a form, `@` and `$` are the first
    /// two parameters, `?` is any number, and `!` is any term of the first one's type.
    fn counting(&mut self, scheme: Scheme, names: &[String], first: &Type) -> (String, Vec<Vec<String>>) {
        // The sound ones, and then those that are not, or are only where nothing wraps.
        let (tests, steps): ([&[&str]; 2], [&[&str]; 2]) = match scheme {
            Scheme::Down => (
                [
                    &["@ <= 0", "@ < 1", "@ < 2", "3 > @", "@ <= 1 || @ > 40"],
                    &["@ == 0", "@ < 0", "@ < -3", "@ - 1 < 0", "@ * 2 <= 0", "-@ >= 0"],
                ],
                [
                    &["@ - 1", "@ - 1", "@ - 2", "@ / 2", "@ / 3", "shr @ 1", "(@ - 1) / 2"],
                    &[
                        "(@ + 1) / 2",
                        "@ % 5",
                        "band @ (@ - 1)",
                        "shr @ 64",
                        "@ / -2",
                        "@ / 0",
                        "@ - ?",
                        "@ / ?",
                        "@ % ?",
                        "shr @ ?",
                        "2 * @ / 3",
                        "@ + 1",
                        "1 - @",
                        "shl @ 1",
                        "@ + 0xffffffffffffffff",
                    ],
                ],
            ),
            Scheme::Up => (
                [
                    &["$ >= size @", "$ >= size @", "$ + 1 >= size @", "$ < 1 || $ > size @"],
                    &["$ == size @", "$ > size @ + ?", "2 * $ >= size @", "$ * $ >= size @", "size @ - $ <= 0"],
                ],
                [
                    &["@;$ + 1", "@;$ + 1", "@;$ + 2"],
                    &["@;2 * $", "@;2 * $ + 1", "@;$ + ?", "@;$ * $", "!;$ + 1", "!;$ + 2", "@;$ - 1"],
                ],
            ),
            Scheme::Range => (
                [&["@ >= $", "$ - @ <= 1", "@ < 0 || @ >= $"], &["@ > $", "@ == $", "@ + 1 >= $"]],
                [
                    &["@ + 1;$", "@;$ - 1", "@;@ + ($ - @) / 2", "@ + ($ - @) / 2 + 1;$", "(@ + $) / 2 + 1;$"],
                    &["@;(@ + $) / 2", "(@ + $) / 2;$", "@ + 2;$ + 1", "@ + 1;$ + 1", "$;@", "$ % @;@", "@ + ?;$"],
                ],
            ),
            _ => (
                [&["size @ == 0", "size @ < 2"], &["@ == \"\"", "@ < \"b\"", "size @ == 1"]],
                [
                    &["text.slice @ 1 (size @)", "text.slice @ 0 (size @ / 2)", "text.slice @ 0 (size @ - 1)"],
                    &["text.slice @ (size @ / 2) (size @)", "text.slice @ ? (size @)", "!"],
                ],
            ),
        };
        let mut draw = |forms: [&[&str]; 2]| {
            let forms = forms[usize::from(self.one_in(4))];
            let form = self.pick(forms).replace("size", if *first == Type::Text { "text.size" } else { "array.size" });
            let form = form.replace('@', &names[0]).replace('$', &names[names.len().min(2) - 1]);
            form.replace('?', &self.term(&Type::Int, 0)).replace('!', &self.term(first, 1))
        };
        let test = draw(tests);
        (test, [(); 2].map(|()| draw(steps).split(';').map(|it| format!("({it})")).collect()).into())
    }

    /// A term with at least one recursive call in it.
    fn step(&mut self, next: &Callee, smaller: Vec<Vec<String>>, depth: u32) -> String {
        let next = Callee { smaller, ..next.clone() };
        self.calls_left = self.pick(&[0, 0, 0, 1, 1, 2]);
        self.callees.push(next.clone());
        let mut text = String::new();
        if self.one_in(3) {
            let ty = self.any_type();
            text = format!("let {1} = {0} in ", self.term(&ty, depth), self.bind(&ty));
        }
        let call = self.call(&next, depth);
        text + &match self.rng.u8(..5) {
            0 | 1 => call,
            2 => format!("if {} then {call} else {}", self.term(&Type::Bool, 1), self.term(&next.result, depth)),
            _ => format!("let {} = {call} in {}", self.bind(&next.result), self.term(&next.result, depth)),
        }
    }

    pub fn call(&mut self, callee: &Callee, depth: u32) -> String {
        let is_guided = !callee.smaller.is_empty() && !self.one_in(16);
        let mut arguments = if is_guided { self.pick(&callee.smaller) } else { Vec::new() };
        for ty in &callee.parameters[arguments.len()..] {
            let depth = self.rng.u32(..=depth);
            arguments.push(self.term(ty, depth));
        }
        if arguments.len() > 1 && self.one_in(10) {
            let last = arguments.pop().unwrap();
            let partial = self.name("g");
            return format!("(let {partial} = {} {} in {partial} {last})", callee.name, arguments.join(" "));
        }
        format!("({} {})", callee.name, arguments.join(" "))
    }
}
