//! Text from files, in whatever encoding they were saved.

use std::io::Read;
use std::path::Path;

use soscert::{CoefficientOrder, Error, Limit, Statement};

use super::Context;
use super::args::{Assumptions, Order, Source};
use super::output::{Failure, warn};

/// The contents of a file, or of standard input for `-`, as UTF-8 that may still hold bad bytes.
pub fn read_bytes(path: &Path, context: &Context) -> Result<Vec<u8>, Failure> {
    let allowed = context.limits.get(Limit::FileSize);
    let too_large = || {
        Failure::usage(format!(
            "{}: past the file-size limit of {allowed} bytes; --limit file-size=N raises it",
            path.display()
        ))
    };
    let unreadable = |error| Failure::usage(format!("cannot read {}: {error}", path.display()));
    let reader: Box<dyn Read> = match path == Path::new("-") {
        true => Box::new(std::io::stdin()),
        false if path.metadata().map_err(unreadable)?.len() > allowed => return Err(too_large()),
        false => Box::new(std::fs::File::open(path).map_err(unreadable)?),
    };
    let mut bytes = Vec::with_capacity(1 << 16);
    if reader.take(allowed.saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)? as u64 > allowed {
        return Err(too_large());
    }
    let unit = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => return Ok(tidied(bytes)),
    };
    let (pairs, odd) = bytes.as_chunks();
    let text =
        String::from_utf16(&pairs.iter().map(|&pair| unit(pair)).collect::<Vec<_>>()).ok().filter(|_| odd.is_empty());
    text.map(|text| tidied(text.into()))
        .ok_or_else(|| Failure::usage(format!("{} is neither UTF-8 nor UTF-16 text", path.display())))
}

/// Without a byte-order mark or DOS's end-of-file mark, and with a lone carriage return as a line break.
fn tidied(mut bytes: Vec<u8>) -> Vec<u8> {
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    bytes.pop_if(|last| *last == 0x1a);
    if !bytes.contains(&b'\n') {
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    bytes
}

pub fn read(path: &Path, context: &Context) -> Result<String, Failure> {
    String::from_utf8(read_bytes(path, context)?).map_err(|error| {
        let line = error.as_bytes()[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count();
        Failure::usage(format!(
            "{}, line {line}: this is not UTF-8 or UTF-16 text; save the file as UTF-8",
            path.display()
        ))
    })
}

impl Source {
    pub fn text(&self, context: &Context) -> Result<String, Failure> {
        let is_option = |text: &str| {
            text.strip_prefix("--").is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))
        };
        match (&self.file, self.statement.as_deref().unwrap_or("")) {
            (Some(path), _) => read(path, context),
            (None, "-") => read(Path::new("-"), context),
            (None, text) if is_option(text) => Err(Failure::usage(format!("there is no option {text}; see --help"))),
            (None, text) => Ok(text.into()),
        }
    }

    pub fn statement(&self, assumptions: &Assumptions, context: &Context) -> Result<Statement, Failure> {
        self.parse(&self.text(context)?, assumptions, context)
    }

    pub fn parse(&self, text: &str, assumptions: &Assumptions, context: &Context) -> Result<Statement, Failure> {
        let parsed = match self.coefficients {
            Some(Order::Ascending) => Statement::from_coefficients(text, CoefficientOrder::Ascending, &context.limits),
            Some(Order::Descending) => {
                Statement::from_coefficients(text, CoefficientOrder::Descending, &context.limits)
            }
            None => Statement::parse(text, &context.limits),
        };
        let mut statement = parsed.map_err(|error| match &self.file {
            Some(path) if path != Path::new("-") => Failure::usage(format!("{}, {error}", path.display())),
            None if Path::new(text).is_file() => {
                Failure::usage(format!("{error}\nto read the file of that name, write --file {text}"))
            }
            _ => error.into(),
        })?;
        type Add = fn(Statement, &str) -> Result<Statement, Error>;
        let options: [(_, _, Add); 3] = [
            ("--mod", &assumptions.modulo, Statement::modulo),
            ("--on", &assumptions.on, Statement::on),
            ("--assume", &assumptions.assume, Statement::assume),
        ];
        for (option, values, add) in options {
            statement = values
                .iter()
                .try_fold(statement, |statement, value| add(statement, value))
                .map_err(|error| Failure::usage(format!("in {option}, {error}")))?;
        }
        statement.warnings().iter().for_each(warn);
        Ok(statement)
    }

    /// A polynomial with assumptions, as the claim that it is non-negative.
    pub fn objective(&self, assumptions: &Assumptions, context: &Context) -> Result<soscert::Claim, Failure> {
        match self.statement(assumptions, context)? {
            statement if statement.has_relation() => {
                Err(Failure::usage("this command takes a polynomial, not an inequality"))
            }
            statement => Ok(statement.claim()?),
        }
    }
}
