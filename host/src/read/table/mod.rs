//! Reads CSV and TSV as people save them: a record by the header's names, and a tuple or a list by position.

mod cell;
mod layout;
mod rows;

use std::cell::LazyCell;

use self::layout::Layout;
use self::rows::{Cell, Rows};
use super::Misread;
use crate::text::{counted, quoted};
use crate::{Builder, Constructor, Kind, Step, TypeId, Types, show_path};

/// Whether a value of this type takes a row of cells, and not only one.
pub fn is_row(types: &Types, ty: TypeId) -> bool {
    types[ty].kind == Kind::Tuple || types[ty].record().is_some() || types[ty].item().is_some()
}

/// What a row holds.
#[derive(Clone, Copy)]
enum Row<'a> {
    Fields(&'a Constructor),
    /// Any number of cells of one type.
    Items(TypeId),
    One(TypeId),
}

/// A list with an item for each row that is not empty.
pub fn parse(
    text: &str,
    types: &Types,
    item: TypeId,
    prefers_tabs: bool,
    builder: &mut Builder,
    notes: &mut Vec<Misread>,
) -> Result<(), Misread> {
    let row = match (types[item].item(), &types[item].constructors[..]) {
        (Some(inner), _) => Row::Items(inner),
        (None, [only]) => Row::Fields(only),
        _ => Row::One(item),
    };
    let layout = match row {
        Row::Fields(record) if record.is_record() => layout::by_names(text, types, record, prefers_tabs, notes)?,
        Row::Fields(tuple) => layout::by_position(text, types, &tuple.fields, false, prefers_tabs, notes),
        Row::Items(ty) | Row::One(ty) => {
            layout::by_position(text, types, &[ty], matches!(row, Row::Items(_)), prefers_tabs, notes)
        }
    };
    let mark = LazyCell::new(|| decimal_mark(text, types, row, &layout));
    let reader = cell::Reader { types, is_padded: layout.is_padded, mark };
    let header = layout.header.map(|(start, end)| text[start..end].trim_end());
    let (mut rows, count, mut repeated) = (Rows::new(text, layout.delimiter, layout.start), builder.open_items(), None);
    let mut last = None;
    while rows.advance()? {
        let (cells, start) = (&rows.cells[..], rows.cells[0].at);
        // Files that were joined each bring their header.
        if header.is_some_and(|header| text[start..rows.at].trim_start_matches('\u{FEFF}').trim_end() == header) {
            repeated.get_or_insert(start);
            continue;
        }
        let index = builder.count_item(count);
        last = (index > 0).then_some(start);
        let within = |step: Option<Step>, misread: Misread| Misread {
            path: show_path(step.into_iter().chain([Step::Item(index)])) + &misread.path,
            ..misread
        };
        if let Some(extra) = cells.iter().skip(layout.width).find(|cell| !cell.trimmed().is_empty()) {
            let (cell, columns) = (quoted(&extra.text), counted(layout.width, "column"));
            let cause = format!("{cell} is past the table's {columns}; a cell that holds the delimiter needs quotes");
            return Err(within(None, Misread::new(extra.at, cause)));
        }
        match row {
            Row::Fields(constructor) => {
                builder.word(0);
                for (position, (ty, column)) in constructor.fields.iter().zip(&layout.columns).enumerate() {
                    let read = match column.and_then(|column| cells.get(column)) {
                        Some(cell) => reader.read(cell, *ty, builder),
                        None if types[*ty].kind == Kind::Option => reader.read(&NO_CELL, *ty, builder),
                        None => {
                            Err(Misread::new(start, format!("this row ends after {}", counted(cells.len(), "cell"))))
                        }
                    };
                    read.map_err(|misread| within(Some(Step::field(constructor, position)), misread))?;
                }
            }
            Row::Items(ty) => {
                // A spreadsheet fills a short row with empty cells.
                let may_be_empty = matches!(types[ty].kind, Kind::Text | Kind::Option);
                let length =
                    cells.iter().rposition(|cell| may_be_empty || !cell.trimmed().is_empty()).map_or(1, |it| it + 1);
                builder.word(length as i64);
                for (position, cell) in cells[..length].iter().enumerate() {
                    reader.read(cell, ty, builder).map_err(|misread| within(Some(Step::Item(position)), misread))?;
                }
            }
            Row::One(ty) => reader.read(&cells[0], ty, builder).map_err(|misread| within(None, misread))?,
        }
    }
    let total = last.filter(|at| is_total(&text[*at..], layout.delimiter));
    notes.extend(total.map(|at| Misread::new(at, "this row looks like a total, and is read as any other")));
    notes.extend(repeated.map(|at| Misread::new(at, "the header comes again, and is skipped wherever it does")));
    Ok(())
}

fn is_total(row: &str, delimiter: u8) -> bool {
    let first = row.split(char::from(delimiter)).find(|cell| !cell.is_empty()).unwrap_or("");
    let word = first.trim_matches(|character: char| !character.is_alphanumeric());
    ["total", "totals", "grand total", "sum"].iter().any(|it| it.eq_ignore_ascii_case(word))
}

const NO_CELL: Cell = Cell { at: 0, text: std::borrow::Cow::Borrowed(""), is_quoted: false };

/// The mark of the first number that has only one reading. With none it is a point, unless there is room for doubt.
fn decimal_mark(text: &str, types: &Types, row: Row, layout: &Layout) -> Option<char> {
    let is_number = |ty: TypeId| matches!(types[cell::bare(types, ty)].kind, Kind::Integer | Kind::Float);
    let holds_number = |column: usize| match row {
        Row::Fields(it) => {
            it.fields.iter().zip(&layout.columns).any(|(ty, own)| *own == Some(column) && is_number(*ty))
        }
        Row::Items(ty) | Row::One(ty) => is_number(ty),
    };
    let (mut rows, mut has_comma) = (Rows::new(text, layout.delimiter, layout.start), false);
    while let Ok(true) = rows.advance() {
        for (_, cell) in rows.cells.iter().enumerate().filter(|(column, _)| holds_number(*column)) {
            if let Some(mark) = cell::decimal_mark(cell.trimmed()) {
                return Some(mark);
            }
            has_comma |= cell.text.contains(',');
        }
    }
    // Locales with a decimal comma split their cells with semicolons.
    (layout.delimiter != b';' && !has_comma).then_some('.')
}
