//! Breaks lines, in Oppen's way: a group stands on one line if it fits, and else each of its own breaks is taken.

use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 120;
/// Deeper nesting is indented no further.
const DEEPEST: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Piece<'a> {
    Text(&'a str),
    Space,
    /// A space, or a new line.
    Break,
    /// Nothing, or a new line.
    TightBreak,
    /// A new line. No group around it fits.
    NewLine,
    /// The same, after an empty one.
    EmptyLine,
    /// Text that only a broken group has.
    IfBroken(&'static str),
    /// A comment on a line of its own.
    Comment(&'a str),
    /// A comment after other text.
    Remark(&'a str),
    Group,
    /// A group that is broken even if it fits.
    BrokenGroup,
    Indent(usize),
    /// Indents to the column at hand.
    Align,
    /// Ends the latest group, indentation or alignment.
    End,
}

#[derive(Clone, Copy, Default)]
struct Frame {
    indent: usize,
    is_flat: bool,
}

/// What stands between the last text and the next.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    #[default]
    None,
    Space,
    Line,
    EmptyLine,
}

#[derive(Default)]
struct Page {
    text: String,
    column: usize,
    gap: Gap,
    /// The indentation after the gap, if a break made it.
    indent: Option<usize>,
}

impl Page {
    fn next_column(&self, frame: Frame) -> usize {
        match self.gap {
            Gap::None => self.column,
            Gap::Space => self.column + 1,
            // A comment has ended a line where there was no break, so this continues it.
            Gap::Line | Gap::EmptyLine => self.indent.unwrap_or(frame.indent + 2).min(DEEPEST),
        }
    }

    fn leave(&mut self, gap: Gap) {
        self.gap = self.gap.max(gap);
    }

    fn break_line(&mut self, gap: Gap, indent: usize) {
        self.leave(gap);
        self.indent = Some(indent);
    }

    fn write(&mut self, text: &str, frame: Frame) {
        let column = self.next_column(frame);
        match std::mem::take(&mut self.gap) {
            _ if self.text.is_empty() => {}
            Gap::None => {}
            Gap::Space => self.text.push(' '),
            Gap::Line => self.text += &format!("\n{:column$}", ""),
            Gap::EmptyLine => self.text += &format!("\n\n{:column$}", ""),
        }
        self.text += text;
        (self.column, self.indent) = (column + text.width(), None);
    }
}

pub fn lay_out(pieces: &[Piece]) -> String {
    let (mut page, mut frame, mut outer) = (Page::default(), Frame::default(), Vec::new());
    for (index, piece) in pieces.iter().enumerate() {
        if matches!(piece, Piece::Group | Piece::BrokenGroup | Piece::Indent(_) | Piece::Align) {
            outer.push(frame);
        }
        match *piece {
            Piece::Text(text) => page.write(text, frame),
            Piece::IfBroken(text) if !frame.is_flat => page.write(text, frame),
            Piece::Break | Piece::TightBreak if !frame.is_flat => page.break_line(Gap::Line, frame.indent),
            Piece::IfBroken(_) | Piece::TightBreak => {}
            Piece::Space | Piece::Break => page.leave(Gap::Space),
            Piece::NewLine => page.break_line(Gap::Line, frame.indent),
            Piece::EmptyLine => page.break_line(Gap::EmptyLine, frame.indent),
            Piece::Comment(text) => {
                page.leave(Gap::Line);
                let column = page.next_column(frame);
                page.write(text, frame);
                page.break_line(Gap::Line, column);
            }
            Piece::Remark(text) => {
                page.text += &format!(" {text}");
                page.leave(Gap::Line);
            }
            Piece::Group => frame.is_flat = frame.is_flat || fits(&pieces[index + 1..], &page, frame),
            Piece::BrokenGroup => frame.is_flat = false,
            Piece::Indent(more) => frame.indent += more,
            Piece::Align => frame.indent = page.next_column(frame),
            Piece::End => frame = outer.pop().unwrap_or_default(),
        }
    }
    if page.text.is_empty() { page.text } else { page.text + "\n" }
}

/// Whether the group that `rest` is the inside of fits on the line, with what follows it up to the next break.
fn fits(rest: &[Piece], page: &Page, frame: Frame) -> bool {
    let (mut column, mut depth, mut is_inside) = (page.next_column(frame), 0usize, true);
    let (mut has_begun, mut has_remark, mut has_space) = (false, false, false);
    for piece in rest {
        match piece {
            Piece::Break
            | Piece::TightBreak
            | Piece::NewLine
            | Piece::EmptyLine
            | Piece::Comment(_)
            | Piece::Remark(_)
                if !is_inside =>
            {
                return true;
            }
            // Comments may stand before a group and after it, but not in it.
            Piece::Comment(_) | Piece::EmptyLine if !has_begun => {}
            Piece::Remark(_) => has_remark = true,
            Piece::Text(_) if has_remark => return !is_inside,
            Piece::Comment(_) | Piece::NewLine | Piece::EmptyLine => return false,
            Piece::BrokenGroup if is_inside => return false,
            Piece::Text(text) => {
                column += usize::from(std::mem::take(&mut has_space)) + text.width();
                has_begun = true;
            }
            // A break after a comment that has ended the line must be taken, to indent what follows.
            Piece::Break | Piece::TightBreak if page.gap >= Gap::Line && page.indent.is_none() && !has_begun => {
                return false;
            }
            Piece::Space | Piece::Break => (has_space, has_begun) = (true, true),
            Piece::TightBreak | Piece::IfBroken(_) => {}
            Piece::Group | Piece::BrokenGroup | Piece::Indent(_) | Piece::Align => depth += 1,
            Piece::End if depth == 0 => is_inside = false,
            Piece::End => depth -= 1,
        }
        if column > WIDTH {
            return false;
        }
    }
    true
}
