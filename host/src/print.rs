//! Results as text, written as a program would write them.

use std::io::{self, Write};

use strc_runtime::Packed;

use crate::{Form, Instance, Instances, Notation, Signature, word};

/// Writes a result, with no newline after it. `bits` asks for a word in binary.
pub fn print_result(signature: &Signature, result: &Packed, bits: bool, out: &mut dyn Write) -> io::Result<()> {
    let (flat, shape) = match (result, &signature.result) {
        (Packed::Word(word), _) => return word::print(word, bits, out),
        (Packed::Nat(value), _) => return write!(out, "{value}"),
        (Packed::Bytes(bytes), _) => return out.write_all(bytes),
        (Packed::Sequence { items: flat, .. }, Form::Sequence(shape)) | (Packed::Data(flat), Form::Data(shape)) => {
            (flat, shape)
        }
        _ => return Err(io::Error::other("the result does not have the form of its type")),
    };
    let mut instances = Instances::new(signature);
    let ty = instances.of(shape);
    let mut printer = Printer { instances, flat: flat.iter(), tasks: Vec::new(), buffer: Vec::new(), out };
    match result {
        Packed::Sequence { length, .. } => printer.open_list(ty, Length::Counted(*length)),
        _ => printer.tasks.push(Task::Value { ty, atom: false }),
    }
    printer.finish()
}

/// Walks flat data with a stack of its own, since the input sets how deep a result is.
struct Printer<'a> {
    instances: Instances<'a>,
    flat: std::slice::Iter<'a, i64>,
    tasks: Vec<Task>,
    buffer: Vec<u8>,
    out: &'a mut dyn Write,
}

enum Task {
    /// An atom needs parentheses unless it is one word or has brackets of its own.
    Value {
        ty: Instance,
        atom: bool,
    },
    Items {
        item: Instance,
        length: Length,
        first: bool,
    },
    Text(&'static str),
}

#[derive(Clone, Copy)]
enum Length {
    /// A `Seq` has this many items left.
    Counted(usize),
    /// In a `List`, a `Cons` comes before each item and a `Nil` after the last.
    Marked,
}

impl Printer<'_> {
    const CHUNK: usize = 1 << 16;

    fn finish(mut self) -> io::Result<()> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Value { ty: Instance::Integer, atom } => self.integer(atom),
                Task::Value { ty: Instance::Data(data), atom } => self.data(data, atom),
                Task::Items { item, length, first } => self.items(item, length, first),
                Task::Text(text) => self.text(text),
            }
            if self.buffer.len() >= Self::CHUNK {
                self.out.write_all(&self.buffer)?;
                self.buffer.clear();
            }
        }
        self.out.write_all(&self.buffer)
    }

    #[inline]
    fn text(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }

    fn next(&mut self) -> i64 {
        self.flat.next().copied().unwrap_or(0)
    }

    #[inline]
    fn integer(&mut self, atom: bool) {
        let (value, mut digits) = (self.next(), itoa::Buffer::new());
        match atom && value < 0 {
            true => ["(", digits.format(value), ")"].into_iter().for_each(|text| self.text(text)),
            false => self.text(digits.format(value)),
        }
    }

    fn data(&mut self, data: usize, atom: bool) {
        let declaration = self.instances.declaration(data);
        if declaration.notation == Notation::List {
            let item = self.instances.fields(data, 1)[0];
            return self.open_list(item, Length::Marked);
        }
        let constructor = self.next() as usize;
        let fields = self.instances.fields(data, constructor);
        let tuple = declaration.notation == Notation::Tuple;
        if tuple || atom && !fields.is_empty() {
            self.text("(");
            self.tasks.push(Task::Text(")"));
        }
        if !tuple {
            self.text(&declaration.constructors[constructor].name);
        }
        for (position, &ty) in fields.iter().enumerate().rev() {
            self.tasks.push(Task::Value { ty, atom: !tuple });
            if position > 0 || !tuple {
                self.tasks.push(Task::Text(if tuple { ", " } else { " " }));
            }
        }
    }

    fn open_list(&mut self, item: Instance, length: Length) {
        self.text("[");
        self.tasks.push(Task::Items { item, length, first: true });
    }

    /// Integers are written here, in a loop; any other item goes back to the stack.
    fn items(&mut self, item: Instance, mut length: Length, mut first: bool) {
        while self.buffer.len() < Self::CHUNK {
            length = match length {
                Length::Counted(left @ 1..) => Length::Counted(left - 1),
                Length::Marked if self.next() == 1 => Length::Marked,
                _ => return self.text("]"),
            };
            if !std::mem::take(&mut first) {
                self.text(", ");
            }
            if item != Instance::Integer {
                return self.tasks.extend([Task::Items { item, length, first }, Task::Value { ty: item, atom: false }]);
            }
            self.integer(false);
        }
        self.tasks.push(Task::Items { item, length, first });
    }
}
