//! Finds a table's delimiter, its header, and the column of each field.

use super::cell;
use super::rows::{Cell, Rows};
use crate::read::Misread;
use crate::text::{counted, quoted};
use crate::{Constructor, Kind, TypeId, Types};

/// A title and the header lie within this many rows.
const HEAD: usize = 100;

pub struct Layout {
    pub delimiter: u8,
    /// Where the first row of data begins.
    pub start: usize,
    /// By field. An `Option` may have none.
    pub columns: Vec<Option<usize>>,
    /// A cell past these must be empty.
    pub width: usize,
    /// Where the header begins and ends.
    pub header: Option<(usize, usize)>,
    /// Whether spaces around the delimiters are for looks, as they are if the first row has them too.
    pub is_padded: bool,
}

/// The likeliest comes first.
fn delimiters(prefers_tabs: bool) -> [u8; 4] {
    if prefers_tabs { *b"\t,;|" } else { *b",;\t|" }
}

/// Calls `visit` on each of the first rows that is well formed, until it returns false.
fn head<'a>(text: &'a str, delimiter: u8, mut visit: impl FnMut(&Rows<'a>) -> bool) {
    let mut rows = Rows::new(text, delimiter, 0);
    for _ in 0..HEAD {
        match rows.advance() {
            Ok(true) if visit(&rows) => {}
            Ok(_) => break,
            Err(_) => {}
        }
    }
}

/// `Unit Price` and `unitPrice` both name the field `unit_price`.
fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase)
}

/// The columns that are spelt as `label` is, or else those that are like it.
fn columns_named(cells: &[Cell], label: &str) -> Vec<usize> {
    let all =
        |fits: &dyn Fn(&str) -> bool| (0..cells.len()).filter(|at| fits(cells[*at].trimmed())).collect::<Vec<_>>();
    Some(all(&|name| name == label))
        .filter(|exact| !exact.is_empty())
        .unwrap_or_else(|| all(&|name| !name.is_empty() && folded(name).eq(folded(label))))
}

/// The header is the first row that names the most fields.
pub fn by_names(
    text: &str,
    types: &Types,
    record: &Constructor,
    prefers_tabs: bool,
    notes: &mut Vec<Misread>,
) -> Result<Layout, Misread> {
    let is_needed = |field: usize| types[record.fields[field]].kind != Kind::Option;
    let (mut best, mut most) = (None, (0, 0));
    for delimiter in delimiters(prefers_tabs) {
        head(text, delimiter, |rows| {
            let found: Vec<_> = record.labels.iter().map(|label| columns_named(&rows.cells, label)).collect();
            let named = || (0..found.len()).filter(|field| !found[*field].is_empty());
            let score = (named().filter(|field| is_needed(*field)).count(), named().count());
            if score > most {
                (best, most) = (Some((delimiter, rows.cells[0].at)), score);
            }
            score.1 < found.len()
        });
    }
    let Some((delimiter, at)) = best else {
        let cause = format!("no row is a header that names the columns {}", record.labels.join(", "));
        return Err(Misread::new(0, cause));
    };
    let mut rows = Rows::new(text, delimiter, at);
    rows.advance()?;
    let mut columns = Vec::new();
    for (field, label) in record.labels.iter().enumerate() {
        let found = columns_named(&rows.cells, label);
        let missing = || format!("the header {} has no column `{label}`", quoted(text[at..rows.at].trim_end()));
        match found[..] {
            [] if is_needed(field) => return Err(Misread::new(at, missing())),
            [] => notes.push(Misread::new(at, missing() + ", so that field is None in every row")),
            [_, second, ..] => {
                return Err(Misread::new(rows.cells[second].at, format!("two columns are called `{label}`")));
            }
            [_] => {}
        }
        columns.push(found.first().copied());
    }
    let width = filled(&rows.cells);
    let is_padded = rows.cells[..width].iter().any(|cell| !cell.is_quoted && cell.trimmed() != cell.text);
    Ok(Layout { delimiter, start: rows.at, columns, width, header: Some((at, rows.at)), is_padded })
}

/// The cells up to the last that is not empty.
fn filled(cells: &[Cell]) -> usize {
    cells.iter().rposition(|cell| !cell.trimmed().is_empty()).map_or(0, |last| last + 1)
}

/// Rows at the top are a title or a header if they have no number where any is due. A row that `is_list` has one field,
/// any number of times.
pub fn by_position(
    text: &str,
    types: &Types,
    fields: &[TypeId],
    is_list: bool,
    prefers_tabs: bool,
    notes: &mut Vec<Misread>,
) -> Layout {
    let due = |column: usize| fields.get(if is_list { 0 } else { column }).map(|field| cell::bare(types, *field));
    let score = |delimiter: u8| {
        let (mut split, mut sound) = (0, 0);
        head(text, delimiter, |rows| {
            let cells = rows.cells.len();
            split += usize::from(if is_list {
                cells > 1
            } else {
                cells >= fields.len() && filled(&rows.cells) <= fields.len()
            });
            sound += rows
                .cells
                .iter()
                .enumerate()
                .filter(|(column, it)| due(*column).is_some_and(|ty| cell::looks_like(&types[ty], it) == Some(true)))
                .count();
            true
        });
        // Where both split every row, as in `1,5;2,5`, the comma is the likelier to be inside a cell.
        (split, delimiter != b',' && split > 0 && (is_list || fields.len() > 1), sound)
    };
    let delimiter = delimiters(prefers_tabs).into_iter().rev().max_by_key(|it| score(*it)).unwrap_or(b',');

    let columns = (0..fields.len()).map(Some).collect();
    let width = if is_list { usize::MAX } else { fields.len() };
    let mut layout = Layout { delimiter, start: 0, columns, width, header: None, is_padded: false };
    let (mut skipped, mut is_first) = (0, true);
    let can_tell = fields.iter().any(|field| types[cell::bare(types, *field)].kind != Kind::Text);
    head(text, delimiter, |rows| {
        let cells = &rows.cells;
        let is_sound = |(column, it): (usize, &Cell)| due(column).and_then(|ty| cell::looks_like(&types[ty], it));
        let verdicts: Vec<_> = cells.iter().enumerate().filter_map(is_sound).collect();
        // A title leaves the other columns empty, as a row of data may where they are options.
        let needs = |column: usize| !matches!(types[fields[column]].kind, Kind::Text | Kind::Option);
        let is_heading = !verdicts.contains(&true) && (!verdicts.is_empty() || (0..fields.len()).any(needs));
        // Only a title comes before the header, so a second full row is data, and is refused as that.
        let is_skipped = can_tell && is_heading && layout.header.is_none();
        if std::mem::take(&mut is_first) || is_skipped {
            layout.is_padded = cells.len() > 1 && cells[1..].iter().all(|it| !it.is_quoted && it.text.starts_with(' '));
        }
        if is_skipped {
            layout.header =
                (!verdicts.is_empty() && filled(cells) >= fields.len().max(2)).then_some((cells[0].at, rows.at));
            (layout.start, skipped) = (rows.at, skipped + 1);
        }
        is_skipped
    });
    let first = quoted(text.trim_start().lines().next().unwrap_or(""));
    if skipped > 0 {
        notes.push(Misread::new(0, format!("skipped {} from {first} as a title or a header", counted(skipped, "row"))));
    } else if !can_tell && !text.trim().is_empty() {
        notes.push(Misread::new(0, format!("{first} is read as data; if it is a header, take a list of records")));
    }
    layout
}
