//! S-expressions, with their places, in one flat list so that depth costs no recursion.

use std::ops::Range;

use crate::limits::{Limit, Limits};
use crate::syntax::{At, Slip, slip};

pub enum Item<'a> {
    /// A symbol, number, keyword or string; a quoted symbol comes without its bars.
    Atom {
        text: &'a str,
        quoted: bool,
    },
    List(Vec<usize>),
}

pub struct Forest<'a> {
    pub items: Vec<(Item<'a>, Range<usize>)>,
    pub roots: Vec<usize>,
}

pub fn read<'a>(text: &'a str, limits: &Limits) -> Result<Forest<'a>, Slip> {
    let (mut items, mut current, mut open) = (Vec::new(), Vec::new(), Vec::new());
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let (rest, here) = (&text[start..], start..start + first.len_utf8());
        let until = |stop: &dyn Fn(char) -> bool| rest.char_indices().skip(1).find(|c| stop(c.1)).map(|c| c.0);
        let (item, span) = match first {
            ';' => (None, start..start + until(&|c| c == '\n').unwrap_or(rest.len())),
            '(' => {
                open.push((std::mem::take(&mut current), start));
                limits.check(Limit::Nesting, open.len() as u64).at(&here)?;
                (None, here)
            }
            ')' => {
                let (outer, from) = open.pop().ok_or("this bracket was never opened").at(&here)?;
                (Some(Item::List(std::mem::replace(&mut current, outer))), from..here.end)
            }
            '|' | '"' => {
                let length = until(&|c| c == first).ok_or("this quotation is never closed").at(&here)?;
                (Some(Item::Atom { text: &rest[1..length], quoted: true }), start..start + length + 1)
            }
            _ if first.is_whitespace() || first == '\u{feff}' => (None, here),
            _ => {
                let length = until(&|c| c.is_whitespace() || "();|\"".contains(c)).unwrap_or(rest.len());
                (Some(Item::Atom { text: &rest[..length], quoted: false }), start..start + length)
            }
        };
        start = span.end;
        if let Some(item) = item {
            current.push(items.len());
            items.push((item, span));
        }
    }
    match open.pop() {
        Some((_, from)) => slip(from..from + 1, "this bracket is never closed"),
        None => Ok(Forest { items, roots: current }),
    }
}
