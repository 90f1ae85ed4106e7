//! Arguments and results, through the signature that gives them their forms.

mod json;
mod notation;
mod stratified;
mod tables;

use strc_runtime::Packed;

use crate::read::parse_noting;
use crate::*;

const INTEGER: TypeId = TypeId::INTEGER;
const FLOAT: TypeId = TypeId(1);
const TEXT: TypeId = TypeId(2);

/// Makes types, and programs from one of them to itself.
struct Table(Vec<Type>);

impl Table {
    fn new() -> Self {
        let basic = [("Int", Kind::Integer), ("Float", Kind::Float), ("Text", Kind::Text)];
        Self(basic.map(|(name, kind)| Type::new(name, kind, Vec::new())).into())
    }

    /// The type that is made next.
    fn itself(&self) -> TypeId {
        TypeId(self.0.len() as u32)
    }

    /// A record's constructor is its name and then its labels, split by spaces.
    fn data(&mut self, name: &str, kind: Kind, arguments: &[TypeId], constructors: &[(&str, &[TypeId])]) -> TypeId {
        let constructor = |(words, fields): &(&str, &[TypeId])| {
            let mut words = words.split(' ').map(String::from);
            Constructor { name: words.next().unwrap(), fields: fields.to_vec(), labels: words.collect() }
        };
        let (id, constructors) = (self.itself(), constructors.iter().map(constructor).collect());
        self.0.push(Type { constructors, ..Type::new(name, kind, arguments.into()) });
        id
    }

    fn list(&mut self, item: TypeId) -> TypeId {
        self.data("List", Kind::List, &[item], &[("Nil", &[]), ("Cons", &[item, self.itself()])])
    }

    fn tuple(&mut self, fields: &[TypeId]) -> TypeId {
        self.data("Tuple", Kind::Tuple, fields, &[("Tuple", fields)])
    }

    fn option(&mut self, item: TypeId) -> TypeId {
        self.data("Option", Kind::Option, &[item], &[("None", &[]), ("Some", &[item])])
    }

    fn boolean(&mut self) -> TypeId {
        self.data("Bool", Kind::Boolean, &[], &[("False", &[]), ("True", &[])])
    }

    fn record(&mut self, labels: &str, fields: &[TypeId]) -> TypeId {
        self.data("R", Kind::Constructors, &[], &[(&format!("R {labels}"), fields)])
    }

    fn tree(&mut self) -> TypeId {
        self.data("Tree", Kind::Constructors, &[], &[("Leaf", &[]), ("Node", &[self.itself(), INTEGER, self.itself()])])
    }

    /// Its bound is `3·|a|² + |a| + 7`.
    fn program(&self, form: Form) -> Identity {
        Identity(Signature {
            parameters: vec![Parameter { name: "a".into(), form }],
            result: form,
            types: Types { all: self.0.clone(), are_partial: false },
            sizes: vec![Size::of_argument("a", 0)],
            bound: [(3u8, 2), (1, 1), (7, 0)].map(|(factor, power)| Monomial::new(factor.into(), &[power])).into(),
            is_sized: matches!(form, Form::Flat(_)),
            gauges: Vec::new(),
            places: Vec::new(),
        })
    }

    fn value(&self, ty: TypeId) -> Identity {
        self.program(Form::Flat(ty))
    }

    fn list_of(&mut self, item: TypeId) -> Identity {
        let list = self.list(item);
        self.value(list)
    }
}

struct Identity(Signature);

impl Identity {
    fn read(&self, file: &str, content: impl AsRef<[u8]>) -> Result<(Packed, Vec<String>), String> {
        parse_noting(&self.0, &self.0.parameters[0], content.as_ref().into(), Some(file)).map_err(|it| it.to_string())
    }

    fn print(&self, result: &Packed, bits: bool) -> String {
        let mut text = Vec::new();
        print_result(&self.0, result, bits, &mut text).unwrap();
        String::from_utf8(text).unwrap()
    }

    /// Returns the warnings.
    #[track_caller]
    fn reads_file(&self, file: &str, content: impl AsRef<[u8]>, printed: &str) -> String {
        let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
        let (packed, warnings) = self.read(file, content).unwrap_or_else(|refusal| panic!("{shown:?}: {refusal}"));
        assert_eq!(self.print(&packed, false), printed, "{shown:?}");
        warnings.concat()
    }

    #[track_caller]
    fn reads(&self, text: &str, printed: &str) {
        assert_eq!(self.reads_file("in", text, printed), "");
    }

    #[track_caller]
    fn refuses_file(&self, file: &str, text: &str, message: &str) {
        let refusal = self.read(file, text).expect_err(text);
        assert!(refusal.contains(message), "{text:?} gave {refusal}");
    }

    #[track_caller]
    fn refuses(&self, text: &str, message: &str) {
        self.refuses_file("in", text, message);
    }

    /// Each of the two reads as the value, and is how it is written.
    #[track_caller]
    fn round_trips(&self, source: &str, json: &str) {
        self.reads(source, source);
        self.reads(json, source);
        let mut text = Vec::new();
        print_json(&self.0, &self.read("in", source).unwrap().0, false, &mut text).unwrap();
        assert_eq!(String::from_utf8(text).unwrap(), json);
    }
}
