//! Reads a `Seq`: items split by commas, semicolons, spaces or lines.
//!
//! A comma also groups thousands. Where a text reads both ways we refuse it, since a wrong guess would be silent.

use super::scanner::{Scanner, is_space};
use super::{Misread, notation, number};
use crate::text::quoted;
use crate::{Builder, Kind, TypeId, Types};

/// What locales put between thousands, apart from a point and an apostrophe, which no number of ours holds.
const GROUP_MARKS: [char; 4] = [',', '\u{A0}', '\u{2009}', '\u{202F}'];

/// Writes the items, and returns how many there are.
pub fn parse(scanner: &mut Scanner, types: &Types, item: TypeId, builder: &mut Builder) -> Result<usize, Misread> {
    let is_number = matches!(types[item].kind, Kind::Integer | Kind::Float);
    let (bracketed, mut reader, mut length) = (scanner.eat(b'['), notation::Reader::new(types), 0);
    loop {
        skip_separators(scanner, length > 0, bracketed)?;
        if scanner.rest().is_empty() || bracketed && scanner.rest().starts_with(']') {
            break;
        }
        let start = scanner.at;
        if is_number && scanner.rest().starts_with('(') {
            let cause = "a number in parentheses could be negative, as in accounts: write it bare or with `-`";
            return Err(Misread::new(start, cause));
        }
        reader.value(scanner, item, builder).map_err(|misread| with_title_hint(misread, scanner, length))?;
        length += 1;
        if is_number {
            refuse_padded_group(scanner.text, start, scanner.at)?;
        }
        if item == TypeId::INTEGER {
            let before = builder.flat.words.len();
            scanner.at += plain_numbers(scanner.bytes(), &mut builder.flat.words);
            length += builder.flat.words.len() - before;
        }
    }
    if bracketed {
        scanner.expect(b']')?;
    }
    if is_number {
        refuse_grouped_thousands(scanner.text)?;
    }
    if types[item].kind == Kind::Float && !bracketed {
        refuse_decimal_commas(scanner.text)?;
    }
    Ok(length)
}

/// The fast path: reads short decimal numbers for as long as a separator lies between them and the next.
/// It starts and stops right after a number, and returns how many bytes it took.
fn plain_numbers(text: &[u8], items: &mut Vec<i64>) -> usize {
    let is_separator = |byte: u8| matches!(byte, b'\n' | b' ' | b',' | b';' | b'\t');
    let mut end = 0;
    if !text.first().is_some_and(|first| is_separator(*first)) {
        return end;
    }
    loop {
        let at = end + 1 + usize::from(text.get(end + 1) == Some(&b' '));
        match number::plain(&text[at..]) {
            Some((value, length, after)) if is_separator(after) => {
                items.push(value);
                end = at + length;
            }
            _ => return end,
        }
    }
}

/// Empty rows and one mark at the end of a row mean nothing, but `1,,2`, `,1` and `1,,` have each lost an item.
fn skip_separators(scanner: &mut Scanner, follows_item: bool, bracketed: bool) -> Result<(), Misread> {
    const MARKS: [char; 2] = [',', ';'];
    let (start, rest) = (scanner.at, scanner.rest());
    let next = rest.trim_start_matches(|character| is_space(character) || MARKS.contains(&character));
    let gap = &rest[..rest.len() - next.len()];
    scanner.at += gap.len();
    let marks = |part: &str| part.matches(MARKS).count();
    let (ending, opening) = match (gap.split_once('\n'), gap.rsplit_once('\n')) {
        // In brackets a line's end is a space, and a comma may lead its line.
        (Some((ending, _)), Some((_, opening))) if !(bracketed && marks(gap) == 1) => (ending, opening),
        _ if follows_item => (gap, ""),
        _ => ("", gap),
    };
    if follows_item && marks(ending) > 1 {
        return Err(Misread::new(start, format!("an item is missing between the marks of {}", quoted(ending))));
    }
    if marks(opening) > 0 && !next.is_empty() && !next.starts_with(']') {
        let cause = format!("an item is missing before the mark of {}", quoted(opening));
        return Err(Misread::new(scanner.at - opening.len(), cause));
    }
    Ok(())
}

/// Where fractions are read, `1,5` among cells that something else splits may be one and a half.
fn refuse_decimal_commas(text: &str) -> Result<(), Misread> {
    let cells = || text.split(|character| is_space(character) || character == ';').filter(|cell| !cell.is_empty());
    let could_be_fraction = |cell: &str| {
        cell.split_once(',').is_some_and(|(_, rest)| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let with_commas = || cells().filter(|cell| cell.trim_end_matches(',').contains(','));
    match with_commas().next() {
        Some(cell) if !text.contains('.') && cells().nth(1).is_some() && with_commas().all(could_be_fraction) => {
            let cause = "could be one number or two: write a decimal point, or split them with `, `";
            Err(Misread::new(cell.as_ptr().addr() - text.as_ptr().addr(), format!("{} {cause}", quoted(cell))))
        }
        _ => Ok(()),
    }
}

fn with_title_hint(mut misread: Misread, scanner: &Scanner, items_before: usize) -> Misread {
    if items_before == 0
        && scanner.rest().trim_end().contains('\n')
        && scanner.text[misread.at..].starts_with(char::is_alphabetic)
    {
        misread.cause += "; if this line is a title, remove it";
    }
    misread
}

/// `1,000` and `12 050` may each be one number, even alone: nobody pads the second of two numbers and not the first.
pub fn refuse_padded_group(text: &str, start: usize, end: usize) -> Result<(), Misread> {
    let before = text[..start].strip_suffix(|mark| mark == ' ' || GROUP_MARKS.contains(&mark));
    let Some(before) = before.filter(|_| matches!(text.as_bytes()[start..end], [b'0', b'0'..=b'9', b'0'..=b'9']))
    else {
        return Ok(());
    };
    let mut rest = before.trim_end_matches(|digit: char| digit.is_ascii_digit());
    let mut group = &before[rest.len()..];
    // In 1,234,056 it is the first group that tells.
    while let (3, Some(earlier)) = (group.len(), rest.strip_suffix(&text[before.len()..start])) {
        rest = earlier.trim_end_matches(|digit: char| digit.is_ascii_digit());
        group = &earlier[rest.len()..];
        if end - rest.len() > 40 {
            return Ok(());
        }
    }
    match group.as_bytes() {
        [b'1'..=b'9'] | [b'1'..=b'9', _] => Err(ambiguous(rest.len(), &text[rest.len()..end])),
        _ => Ok(()),
    }
}

/// `1,250` is ambiguous among cells that something else splits, unless a comma elsewhere can only be a separator.
fn refuse_grouped_thousands(text: &str) -> Result<(), Misread> {
    if text.is_ascii() && !text.as_bytes().contains(&b',') {
        return Ok(());
    }
    let splits = |character| !GROUP_MARKS.contains(&character) && (is_space(character) || "[];".contains(character));
    let cells = text.split(splits).map(|cell| cell.trim_matches(GROUP_MARKS)).filter(|cell| !cell.is_empty());
    let (mut count, mut suspect) = (0, None);
    for cell in cells {
        count += 1;
        if cell.contains(GROUP_MARKS) {
            if !is_grouped(cell) {
                return Ok(());
            }
            suspect.get_or_insert(cell);
        }
    }
    // A column of one row still ends its line, but so does a list that `echo` wrote, which is the likelier.
    match suspect.filter(|_| count > 1) {
        Some(cell) => Err(ambiguous(cell.as_ptr().addr() - text.as_ptr().addr(), cell)),
        None => Ok(()),
    }
}

/// Whether `cell` could be one 64-bit number with its thousands marked.
fn is_grouped(cell: &str) -> bool {
    let whole = cell.split_once('.').filter(|(_, rest)| !rest.contains(GROUP_MARKS)).map_or(cell, |(whole, _)| whole);
    let mut groups = whole.trim_start_matches(['+', '-', '−']).split(GROUP_MARKS);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| first.len() <= 3 && digits(first) && !first.starts_with('0'))
        && groups.by_ref().take(6).all(|group| group.len() == 3 && digits(group))
        && groups.next().is_none()
}

fn ambiguous(at: usize, cell: &str) -> Misread {
    let joined: String = cell.chars().filter(|mark| *mark != ' ' && !GROUP_MARKS.contains(mark)).collect();
    let cause = format!("{} could be one number or several: write {joined}, or split them with `, `", quoted(cell));
    Misread::new(at, cause)
}
