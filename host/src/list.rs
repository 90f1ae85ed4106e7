//! Reads a `Seq`: items split by commas, semicolons, spaces or lines.
//!
//! A comma also groups thousands. Where a text reads both ways we refuse it, since a wrong guess would be silent.

use crate::scanner::{Misread, Scanner, is_space};
use crate::text::quoted;
use strc_runtime::{Packed, system};

use crate::{Instance, Shape};

/// What locales put between thousands, apart from a point and an apostrophe, which no number of ours holds.
const GROUP_MARKS: [char; 4] = [',', '\u{A0}', '\u{2009}', '\u{202F}'];

pub fn parse(scanner: &mut Scanner, item: &Shape) -> Result<Packed, Misread> {
    let item = scanner.instances.of(item);
    let bracketed = scanner.eat('[');
    let (mut length, mut items) = (0, Vec::new());
    // Most numbers take four bytes or more, and a page that is never written costs nothing.
    if items.try_reserve(scanner.text.len() / 4).is_ok() {
        system::prefer_huge_pages(&mut items);
    }
    loop {
        if item == Instance::Integer {
            let before = items.len();
            scanner.at += plain_numbers(scanner.rest().as_bytes(), &mut items);
            length += items.len() - before;
        }
        skip_separators(scanner)?;
        if scanner.rest().is_empty() || bracketed && scanner.rest().starts_with(']') {
            break;
        }
        let start = scanner.at;
        if item == Instance::Integer && scanner.rest().starts_with('(') {
            let cause = "a number in parentheses could be negative, as in accounts: write it bare or with `-`".into();
            return Err(Misread { at: start, cause });
        }
        scanner.value(item, &mut items, 0).map_err(|misread| with_title_hint(misread, scanner, length))?;
        if item == Instance::Integer {
            refuse_padded_group(scanner.text, start, scanner.at)?;
        }
        length += 1;
    }
    if bracketed {
        scanner.expect(']')?;
    }
    if item == Instance::Integer {
        refuse_grouped_thousands(scanner.text)?;
    }
    Ok(Packed::Sequence { length, items })
}

/// The fast path: reads short decimal numbers for as long as a separator lies between them and the next.
/// It stops right after a number, and returns how many bytes it took.
fn plain_numbers(text: &[u8], items: &mut Vec<i64>) -> usize {
    let mut end = 0;
    loop {
        let mut at = end + usize::from(matches!(text.get(end), Some(b'\n' | b' ' | b',' | b';' | b'\t')));
        at += usize::from(text.get(at) == Some(&b' '));
        let negative = text.get(at) == Some(&b'-');
        at += usize::from(negative);
        let Some(&[first, second]) = text.get(at..).and_then(|rest| rest.as_chunks().0.first_chunk()) else {
            return end;
        };
        let (mut value, mut digits) = leading_digits(first);
        if digits == 8 {
            let (low, more) = leading_digits(second);
            (value, digits) = (value * 10u64.pow(more as u32) + low, 8 + more);
        }
        let separated = matches!(text.get(at + digits), Some(b'\n' | b' ' | b',' | b';' | b'\t'));
        if digits == 0 || !separated || digits > 1 && first[0] == b'0' {
            return end;
        }
        items.push(if negative { -(value as i64) } else { value as i64 });
        end = at + digits;
    }
}

/// The value and the count of the digits that `bytes` begins with, found with no branch on each.
fn leading_digits(bytes: [u8; 8]) -> (u64, usize) {
    const EACH: u64 = u64::MAX / 0xFF;
    let values = u64::from_le_bytes(bytes) ^ (EACH * 0x30);
    // Adding 0x76 sets the top bit of a byte over 9. A carry spoils only bytes after the first such.
    let others = (values.wrapping_add(EACH * 0x76) | values) & (EACH * 0x80);
    let count = others.trailing_zeros() / 8;
    let digits = values.unbounded_shl(64 - 8 * count);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    ((fours & 0xFFFF) * 10_000 + (fours >> 32), count as usize)
}

/// Empty rows and a mark at either end of a line mean nothing, but `1,,2` has lost an item.
fn skip_separators(scanner: &mut Scanner) -> Result<(), Misread> {
    let (start, rest) = (scanner.at, scanner.rest());
    let next = rest.trim_start_matches(|character| is_space(character) || matches!(character, ',' | ';'));
    let gap = &rest[..rest.len() - next.len()];
    scanner.at += gap.len();
    let between_items = start > 0 && !next.is_empty() && !next.starts_with(']') && !gap.contains('\n');
    if between_items && gap.matches([',', ';']).count() > 1 {
        return Err(Misread { at: start, cause: format!("an item is missing between the marks of {}", quoted(gap)) });
    }
    Ok(())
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
fn refuse_padded_group(text: &str, start: usize, end: usize) -> Result<(), Misread> {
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
    let mut groups = cell.trim_start_matches(['+', '-', '−']).split(GROUP_MARKS);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| first.len() <= 3 && digits(first) && !first.starts_with('0'))
        && groups.by_ref().take(6).all(|group| group.len() == 3 && digits(group))
        && groups.next().is_none()
}

fn ambiguous(at: usize, cell: &str) -> Misread {
    let joined: String = cell.chars().filter(|mark| *mark != ' ' && !GROUP_MARKS.contains(mark)).collect();
    let cause = format!("{} could be one number or several: write {joined}, or split them with `, `", quoted(cell));
    Misread { at, cause }
}
