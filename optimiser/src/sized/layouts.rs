//! How the values of each type lie in registers, in cells and in arrays.
//!
//! A value is a few words, the same wherever it is held. A number is one raw word. A text is an address and a size,
//! and an owner too if the program makes texts. Small data that does not hold itself is *flat*: its fields side by
//! side, after a tag if there is a choice. Other data is one word, an immediate or a cell, and so is an array.

use strc_kernel::sized::{Core, Data, Notation, Operation, Primitive, Type, TypeId};
use strc_runtime::Shape;
use strc_runtime::cell::Header;
use strc_runtime::sized::{self, Field, Form, Layout, Variant};

use super::routine::Kind;
use crate::deep;

/// The most words of flat data with one constructor, and with several.
const WIDEST_PRODUCT: usize = 8;
const WIDEST_SUM: usize = 5;

pub struct Layouts {
    /// By type.
    kinds: Vec<Vec<Kind>>,
    pub table: sized::Layouts,
    pub shapes: Vec<Shape>,
    /// By shape.
    owners: Vec<TypeId>,
    /// By type, whether a word of its kind may be a filler in flat data, and then no cell at all.
    may_be_filler: Vec<bool>,
    /// The type of the arrays of `Int`s that are [narrowed](super::narrow).
    pub bytes: Option<TypeId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Begun,
    Done,
}

impl Layouts {
    pub fn new(core: &Core, bytes: Option<TypeId>) -> Self {
        let count = core.types.len();
        let mut layouts = Self {
            kinds: vec![Vec::new(); count],
            table: sized::Layouts::default(),
            shapes: vec![Shape::cell(0, vec![false])],
            owners: vec![TypeId::INTEGER],
            may_be_filler: vec![false; count],
            bytes,
        };
        layouts.table.types = vec![Layout::default(); count];
        let (mut progress, types) = (vec![Progress::Waiting; count], (0..count as u32).map(TypeId));
        layouts.kinds[TypeId::TEXT.index()] = vec![Kind::Raw; 2];
        layouts.kinds[TypeId::TEXT.index()].extend(makes_texts(core).then_some(Kind::Cell(TypeId::TEXT)));
        types.clone().for_each(|ty| layouts.choose(core, ty, &mut progress));
        types.for_each(|ty| layouts.describe(core, ty));
        let entry = core.function(core.entry.function);
        layouts.table.parameters = entry.parameters.iter().map(|it| entry.type_of(*it).0).collect();
        layouts.table.result = entry.result.0;
        layouts
    }

    /// Gives a type its words, and flat data its variants.
    fn choose(&mut self, core: &Core, ty: TypeId, progress: &mut [Progress]) {
        if progress[ty.index()] != Progress::Waiting {
            return;
        }
        progress[ty.index()] = Progress::Begun;
        self.kinds[ty.index()] = match core.ty(ty) {
            Type::Integer => vec![Kind::Raw],
            Type::Float => vec![Kind::Float],
            Type::Text => self.kinds[TypeId::TEXT.index()].clone(),
            Type::Array(_) => vec![Kind::Cell(ty)],
            Type::Data(data) => self.flatten(core, ty, data, progress).unwrap_or_else(|| vec![Kind::Cell(ty)]),
        };
        progress[ty.index()] = Progress::Done;
    }

    fn flatten(&mut self, core: &Core, ty: TypeId, data: &Data, progress: &mut [Progress]) -> Option<Vec<Kind>> {
        let fields = || data.constructors.iter().flat_map(|constructor| &constructor.fields);
        // A type that is begun would hold itself through this one.
        if fields().any(|field| progress[field.index()] == Progress::Begun) {
            return None;
        }
        fields().for_each(|field| deep(|| self.choose(core, *field, progress)));
        let has_tag = data.constructors.len() > 1 || fields().next().is_none();
        let (mut words, mut variants) = (vec![Kind::Raw; has_tag.into()], Vec::new());
        for constructor in &data.constructors {
            let (mut taken, mut fields) = (vec![true; has_tag.into()], Vec::new());
            for field in &constructor.fields {
                // The constructors share the words that are of one kind.
                let wanted = &self.kinds[field.index()];
                let fits = |at: usize, kind| taken.get(at) != Some(&true) && words.get(at).is_none_or(|it| it == kind);
                let offset = (0..=words.len()).find(|offset| (*offset..).zip(wanted).all(|(at, it)| fits(at, it)))?;
                words.extend(wanted.iter().skip(words.len() - offset));
                taken.resize(words.len(), false);
                taken[offset..offset + wanted.len()].fill(true);
                fields.push(Field { ty: field.0, offset: offset as u32 });
                (words.len() <= if has_tag { WIDEST_SUM } else { WIDEST_PRODUCT }).then_some(())?;
            }
            variants.push(Variant { header: 0, fields });
        }
        for held in words.iter().filter_map(|kind| kind.cell_type()) {
            self.may_be_filler[held.index()] |= has_tag;
        }
        let form = if has_tag { Form::Tagged } else { Form::Product };
        self.table.types[ty.index()] = Layout { form, variants, ..Layout::default() };
        Some(words)
    }

    /// Gives cells and arrays their shapes, now that every type has its words.
    fn describe(&mut self, core: &Core, ty: TypeId) {
        let mut layout = std::mem::take(&mut self.table.types[ty.index()]);
        layout.counted = counted(self.kinds(ty));
        match core.ty(ty) {
            Type::Integer | Type::Float => {}
            Type::Text => {
                let header = self.add_shape(ty, Shape::array(1, vec![false]));
                (layout.form, layout.variants) = (Form::Text, vec![Variant { header, fields: Vec::new() }]);
            }
            Type::Array(item) => {
                let (choices, words) = (core.constructors(*item), self.kinds(*item));
                let is_byte = (1..=256).contains(&choices.len()) && choices.iter().all(|it| it.fields.is_empty());
                let is_byte = is_byte || self.bytes == Some(ty);
                let shape = Shape::array(if is_byte { 1 } else { 8 * words.len() as u32 }, counted(words));
                let (header, fields) = (self.add_shape(ty, shape), vec![Field { ty: item.0, offset: 0 }]);
                (layout.form, layout.variants) = (Form::Array, vec![Variant { header, fields }]);
            }
            Type::Data(_) if !layout.variants.is_empty() => {}
            Type::Data(data) => {
                layout.form = if data.notation == Notation::List { Form::List } else { Form::Cells };
                for (index, constructor) in (0..).zip(&data.constructors) {
                    let (mut words, mut fields) = (Vec::new(), Vec::new());
                    for field in &constructor.fields {
                        fields.push(Field { ty: field.0, offset: words.len() as u32 + 1 });
                        words.extend(counted(self.kinds(*field)));
                    }
                    layout.variants.push(Variant { header: self.add_shape(ty, Shape::cell(index, words)), fields });
                }
            }
        }
        self.table.types[ty.index()] = layout;
    }

    fn add_shape(&mut self, ty: TypeId, shape: Shape) -> u32 {
        self.shapes.push(shape);
        self.owners.push(ty);
        Header::new(self.shapes.len() - 1, Header::DATA).0
    }

    pub fn kinds(&self, ty: TypeId) -> &[Kind] {
        &self.kinds[ty.index()]
    }

    pub fn of(&self, ty: TypeId) -> &Layout {
        &self.table.types[ty.index()]
    }

    /// That of a constructor. An array, or the owner of a text, counts as constructor 0.
    pub fn header(&self, ty: TypeId, constructor: u32) -> Header {
        Header(self.of(ty).variants[constructor as usize].header)
    }

    /// Those of the constructors that have fields, in a type of cells.
    pub fn cell_headers(&self, ty: TypeId) -> impl Iterator<Item = Header> {
        self.of(ty).variants.iter().filter(|variant| !variant.fields.is_empty()).map(|variant| Header(variant.header))
    }

    pub fn shape(&self, header: Header) -> &Shape {
        &self.shapes[header.shape()]
    }

    /// Those of a cell's fields, or of an array's item.
    pub fn contents(&self, header: Header) -> impl Iterator<Item = Kind> {
        let variant = &self.of(self.owners[header.shape()]).variants[self.shape(header).constructor as usize];
        variant.fields.iter().flat_map(|field| self.kinds(TypeId(field.ty))).copied()
    }

    /// The immediate of a type of cells, if it has just one.
    pub fn only_immediate(&self, ty: TypeId) -> Option<i64> {
        let mut empty = (0..).zip(&self.of(ty).variants).filter(|(_, variant)| variant.fields.is_empty());
        empty.next().filter(|_| empty.next().is_none()).map(|(index, _)| immediate(index))
    }

    pub fn may_be_filler(&self, ty: TypeId) -> bool {
        self.may_be_filler[ty.index()]
    }

    /// By shape, whether a cell can never have a second reference, if only values of the given types are duplicated.
    pub fn never_shared(&self, mut pending: Vec<TypeId>) -> Vec<bool> {
        let mut is_shared = vec![false; self.kinds.len()];
        while let Some(ty) = pending.pop() {
            if !std::mem::replace(&mut is_shared[ty.index()], true) {
                let headers = self.of(ty).variants.iter().map(|variant| Header(variant.header));
                pending.extend(headers.flat_map(|header| self.contents(header)).filter_map(Kind::cell_type));
            }
        }
        self.owners.iter().map(|ty| !is_shared[ty.index()]).collect()
    }
}

pub fn immediate(constructor: u32) -> i64 {
    i64::from(constructor) << 1 | 1
}

fn counted(kinds: &[Kind]) -> Vec<bool> {
    kinds.iter().map(|kind| kind.cell_type().is_some()).collect()
}

/// If not, the bytes of every text lie in the program or in its arguments, and outlast the run.
fn makes_texts(core: &Core) -> bool {
    use Primitive::*;
    core.functions.iter().flat_map(|function| function.statements()).any(|statement| {
        let (Operation::Primitive(primitive) | Operation::Proved(primitive)) = statement.operation else {
            return false;
        };
        matches!(primitive, TextAppend | TextJoin | TextFromBytes | FloatToText)
    })
}
