//! A semidefinite program in SDPA's sparse format, with its decimals read exactly.

use std::ops::Range;

use rug::Rational;
use rustc_hash::FxHashMap;

use super::literal::number;
use super::slip::{At, Slip, slip};
use crate::kernel::sdp::matrix::{Entry, Sparse};
use crate::limits::{Limit, Limits};
use crate::poly::watch::{TERM_WORK, spend};
use crate::statement::is_invisible;

/// A program as its file has it.
pub struct Written {
    /// A negative size is that of a diagonal block.
    pub sizes: Vec<isize>,
    pub costs: Vec<Rational>,
    /// F₀, F₁, ….
    pub matrices: Vec<Sparse>,
}

/// About the memory that one matrix takes, even with no entries.
const BYTES_FOR_A_MATRIX: u64 = 512;

struct Reader<'a> {
    text: &'a str,
    limits: &'a Limits,
}

/// The numbers of the entries. Most files have few different ones, so each spelling is read once.
#[derive(Default)]
struct Values<'a> {
    numbers: Vec<Rational>,
    places: FxHashMap<&'a str, usize>,
}

impl<'a> Values<'a> {
    fn place_of(&mut self, word: &'a str, reader: &Reader<'_>) -> Result<usize, Slip> {
        let place = *self.places.entry(word).or_insert(self.numbers.len());
        if place == self.numbers.len() {
            self.numbers.push(reader.number(word)?);
        }
        Ok(place)
    }
}

/// A decimal with no exponent, if its digits fit one word.
fn short_decimal(word: &str) -> Option<Rational> {
    let (whole, fraction) = word.split_once('.').unwrap_or((word, "0"));
    fraction.bytes().all(|byte| byte.is_ascii_digit()).then_some(())?;
    let (denominator, part) = (10_i64.checked_pow(fraction.len().try_into().ok()?)?, fraction.parse::<i64>().ok()?);
    let signed_part = if word.starts_with('-') { -part } else { part };
    Some((whole.parse::<i64>().ok()?.checked_mul(denominator)?.checked_add(signed_part)?, denominator).into())
}

/// The format takes brackets and commas for spaces.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let is_gap = |c: char| {
        matches!(c, ' ' | ',' | '(' | ')' | '{' | '}')
            || !c.is_ascii_graphic() && (c.is_whitespace() || is_invisible(c))
    };
    line.split(is_gap).filter(|word| !word.is_empty())
}

fn starts_comment(word: &str) -> bool {
    word.starts_with(['"', '*', '#', '%'])
}

/// The words of a line before its comment. In the head of a file, a label such as `= mDIM` is a comment too.
fn data(line: &str, is_head: bool) -> impl Iterator<Item = &str> {
    let line = if is_head { line.split('=').next().unwrap_or(line) } else { line };
    words(line).take_while(|word| !starts_comment(word))
}

pub fn read(text: &str, limits: &Limits) -> Result<Written, Slip> {
    limits.check(Limit::FileSize, text.len() as u64).at(&(0..0))?;
    let reader = Reader { text, limits };
    let mut lines = text.split(['\n', '\r']).filter(|line| data(line, false).next().is_some());
    let mut count = |what: &str| {
        let word = reader.list(&mut lines, 1, what)?[0];
        let count: usize =
            word.parse().ok().filter(|&count| count > 0).ok_or(format!("expected {what}")).at(&reader.span(word))?;
        limits.check(Limit::Memory, (count as u64).saturating_mul(BYTES_FOR_A_MATRIX)).at(&reader.span(word))?;
        Ok(count)
    };
    let (variables, blocks) = (count("the number of variables")?, count("the number of blocks")?);
    let size = |word: &str| {
        let size = word.parse::<i32>().ok().filter(|&size| size != 0);
        size.map(|size| size as isize)
            .ok_or("expected the size of a block, which is a whole number other than 0")
            .at(&reader.span(word))
    };
    let sizes: Vec<_> =
        reader.list(&mut lines, blocks, "the sizes of the blocks")?.into_iter().map(size).collect::<Result<_, _>>()?;
    let costs = reader
        .list(&mut lines, variables, "the costs")?
        .into_iter()
        .map(|word| reader.number(word))
        .collect::<Result<_, _>>()?;

    let mut listed = vec![Vec::new(); variables + 1];
    let mut values = Values::default();
    for line in lines {
        spend(TERM_WORK + line.len());
        let mut words = data(line, false);
        let [Some(matrix), Some(block), Some(row), Some(column), Some(value), None] =
            std::array::from_fn(|_| words.next())
        else {
            return slip(reader.span(line), "expected a matrix, a block, a row, a column and a value");
        };
        let (matrix, block) =
            (reader.index(matrix, 0, variables, "matrix")?, reader.index(block, 1, blocks, "block")? - 1);
        let size = sizes[block].unsigned_abs();
        let entry =
            Entry::new(block, reader.index(row, 1, size, "row")? - 1, reader.index(column, 1, size, "column")? - 1);
        let value = values.place_of(value, &reader)?;
        if sizes[block] < 0 && !entry.is_diagonal() {
            return slip(
                reader.span(line),
                format!("block {} is diagonal, and this entry is not on its diagonal", block + 1),
            );
        }
        listed[matrix].push((entry, value, line));
    }
    let matrix = |mut entries: Vec<(Entry, usize, &str)>| {
        entries.sort_by_key(|(entry, ..)| *entry);
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return slip(reader.span(pair[1].2), "this entry, or its mirror image, was given before");
        }
        Ok(Sparse::new(entries.into_iter().map(|(entry, value, _)| (entry, &values.numbers[value])).collect()))
    };
    Ok(Written { sizes, costs, matrices: listed.into_iter().map(matrix).collect::<Result<_, _>>()? })
}

impl<'a> Reader<'a> {
    fn span(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + part.len()
    }

    /// So many words of the head, from whole lines. Only a label may follow the last of them.
    fn list(&self, lines: &mut impl Iterator<Item = &'a str>, count: usize, what: &str) -> Result<Vec<&'a str>, Slip> {
        let mut list = Vec::new();
        while list.len() < count {
            let Some(line) = lines.next() else {
                let end = self.text.trim_end().len();
                return slip(end..end, format!("the file ends before {what}"));
            };
            let mut words = data(line, true);
            list.extend(words.by_ref().take(count - list.len()));
            if let Some(surplus) = words.next().filter(|word| !word.starts_with(char::is_alphabetic)) {
                return slip(self.span(surplus), format!("this is more than the {count} that should give {what}"));
            }
        }
        Ok(list)
    }

    fn index(&self, word: &str, least: usize, most: usize, what: &str) -> Result<usize, Slip> {
        match word.parse() {
            Ok(index) if (least..=most).contains(&index) => Ok(index),
            _ => slip(self.span(word), format!("expected a {what} from {least} to {most}")),
        }
    }

    /// A decimal, perhaps with Fortran's `D` before its exponent, or a fraction.
    fn number(&self, word: &str) -> Result<Rational, Slip> {
        if let Some(value) = short_decimal(word) {
            return Ok(value);
        }
        let is_plain = word.bytes().all(|byte| byte.is_ascii_digit() || b"+-./eEdD".contains(&byte));
        let value =
            if is_plain { number(&word.replace(['d', 'D'], "e"), self.limits).at(&self.span(word))? } else { None };
        value.ok_or("expected a number").at(&self.span(word))
    }
}
