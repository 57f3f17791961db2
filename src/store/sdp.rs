//! The format `soscert-sdp/1`: what is claimed of a semidefinite program, and the witnesses.
//!
//! Numbers are strings, `p` or `p/q`. Blocks and rows count from 0, and are those of the program after its blocks have been
//! [split](crate::kernel::sdp::problem::Problem::split). No Cholesky factors are stored: a checker finds its own.

use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};

use super::expanded::rational;
use super::fields::{Read, malformed};
use crate::kernel::Rejection;
use crate::kernel::sdp::matrix::{Dense, SHORT_BITS, is_short, triangle};
use crate::kernel::sdp::view::{Checked, Shear, Witness};
use crate::limits::{Limit, Limits};
use crate::poly::watch::{TERM_WORK, spend};
use crate::statement::is_invisible;

pub const FORMAT: &str = "soscert-sdp/1";
const FORMAT_FAMILY: &str = "soscert-sdp";
/// About the memory that one value of the JSON takes, as text and as a number.
const BYTES_FOR_A_VALUE: u64 = 64;

/// What a certificate says, before any of it is checked.
pub struct Claims {
    pub status: String,
    pub gap: Rational,
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
}

/// A witness, and the changes that lead to its basis.
pub struct Evidence {
    pub changes: Vec<Vec<Shear>>,
    pub witness: Witness,
}

#[derive(Deserialize)]
struct Heading {
    format: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    status: String,
    gap: String,
    lower: Option<String>,
    upper: Option<String>,
    witnesses: Vec<StoredEvidence>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredEvidence {
    changes: Vec<Vec<StoredShear>>,
    witness: StoredWitness,
}

/// The block, the source, the target and the factor.
#[derive(Serialize, Deserialize)]
struct StoredShear(usize, usize, usize, String);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredWitness {
    Point(Vec<String>),
    Ray(Vec<String>),
    DualPoint(Vec<StoredBlock>),
    DualRay(Vec<StoredBlock>),
}

/// The numerators are those on and above the diagonal, column by column. A factor R stands for the numerators R·Rᵀ. A correction
/// has the index of its numerator.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredBlock {
    denominator: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    numerators: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    factor: Option<Vec<Vec<String>>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    corrections: Vec<(usize, String)>,
}

pub fn write<'a>(claims: &Claims, witnesses: impl Iterator<Item = &'a Checked>) -> String {
    let file = File {
        format: FORMAT.into(),
        status: claims.status.clone(),
        gap: claims.gap.to_string(),
        lower: claims.lower.as_ref().map(Rational::to_string),
        upper: claims.upper.as_ref().map(Rational::to_string),
        witnesses: witnesses.map(StoredEvidence::new).collect(),
    };
    serde_json::to_string(&file).expect("strings and lists can always be written")
}

fn format_of(text: &str) -> serde_json::Result<String> {
    serde_json::from_str(text.trim_matches(is_invisible)).map(|Heading { format }| format)
}

/// Whether a text is meant as a certificate of a semidefinite program. A damaged file counts if it names the format
/// anywhere, so that this reader gets to say what is wrong with it.
pub fn is_stored(text: &str) -> bool {
    text.contains(FORMAT_FAMILY) && format_of(text).ok().is_none_or(|format| format.starts_with(FORMAT_FAMILY))
}

pub fn read(text: &str, limits: &Limits) -> Read<(Claims, Vec<Evidence>)> {
    limits.check(Limit::FileSize, text.len() as u64)?;
    limits.check(Limit::Memory, text.bytes().filter(|&byte| byte == b',').count() as u64 * BYTES_FOR_A_VALUE)?;
    // The format comes first, as a later version may have other keys.
    if let Some(other) = format_of(text).ok().filter(|format| format != FORMAT) {
        return malformed(format!("the format {other:?} is not {FORMAT:?}, which this version reads"));
    }
    let file: File = serde_json::from_str(text.trim_matches(is_invisible))
        .or_else(|error| malformed(format!("not a certificate of a semidefinite program: {error}")))?;
    let field = |key: &str, text: &str| number(text, limits).map_err(|rejection| rejection.inside(key));
    let claims = Claims {
        status: file.status,
        gap: field("gap", &file.gap)?,
        lower: file.lower.map(|end| field("lower", &end)).transpose()?,
        upper: file.upper.map(|end| field("upper", &end)).transpose()?,
    };
    if claims.gap <= 0 {
        return malformed("the gap is not positive");
    }
    Ok((claims, each("witnesses", file.witnesses, |stored| stored.read(limits))?))
}

/// Reads the items of a list. An error names the key and the index of its item.
fn each<S, T>(key: &str, items: Vec<S>, read: impl Fn(S) -> Read<T>) -> Read<Vec<T>> {
    let placed = |(index, item)| read(item).map_err(|error: Rejection| error.inside(&format!("{key}[{index}]")));
    items.into_iter().enumerate().map(placed).collect()
}

fn number(text: &str, limits: &Limits) -> Read<Rational> {
    spend(TERM_WORK + text.len());
    Ok(rational(text, limits)?)
}

fn integer(text: &str, limits: &Limits) -> Read<Integer> {
    match number(text, limits)? {
        whole if whole.is_integer() => Ok(whole.into_numer_denom().0),
        _ => malformed("expected an integer"),
    }
}

fn strings(numbers: &[impl ToString]) -> Vec<String> {
    numbers.iter().map(ToString::to_string).collect()
}

impl StoredEvidence {
    fn new(checked: &Checked) -> Self {
        let shear = |shear: &Shear| StoredShear(shear.block, shear.source, shear.target, shear.factor.to_string());
        let blocks = |y: &[Dense]| y.iter().map(StoredBlock::new).collect();
        Self {
            changes: checked.changes().iter().map(|shears| shears.iter().map(shear).collect()).collect(),
            witness: match checked.witness() {
                Witness::Point(x) => StoredWitness::Point(strings(x)),
                Witness::Ray(ray) => StoredWitness::Ray(strings(ray)),
                Witness::DualPoint(y) => StoredWitness::DualPoint(blocks(y)),
                Witness::DualRay(y) => StoredWitness::DualRay(blocks(y)),
            },
        }
    }

    fn read(self, limits: &Limits) -> Read<Evidence> {
        let shear = |StoredShear(block, source, target, factor)| {
            Ok(Shear { block, source, target, factor: number(&factor, limits)? })
        };
        let vector = |key, x: Vec<String>| each(key, x, |text| number(&text, limits));
        let blocks = |key, y: Vec<StoredBlock>| each(key, y, |block| block.read(limits));
        Ok(Evidence {
            changes: each("changes", self.changes, |shears| each("", shears, shear))?,
            witness: match self.witness {
                StoredWitness::Point(x) => Witness::Point(vector("witness.point", x)?),
                StoredWitness::Ray(ray) => Witness::Ray(vector("witness.ray", ray)?),
                StoredWitness::DualPoint(y) => Witness::DualPoint(blocks("witness.dual_point", y)?),
                StoredWitness::DualRay(y) => Witness::DualRay(blocks("witness.dual_ray", y)?),
            },
        })
    }
}

impl StoredBlock {
    fn new(block: &Dense) -> Self {
        let mut corrections = Vec::from_iter(block.corrections.iter().map(|(&index, x)| (index, x.to_string())));
        corrections.sort_unstable();
        let factor = block.factor.as_ref().map(|rows| rows.iter().map(|row| strings(row)).collect());
        Self { denominator: block.denominator.to_string(), numerators: strings(&block.numerators), factor, corrections }
    }

    fn read(self, limits: &Limits) -> Read<Dense> {
        let listed = self.numerators.len();
        let size = self.factor.as_ref().map_or((2 * listed).isqrt(), Vec::len);
        let count = triangle(size);
        if self.factor.is_some() && listed > 0 {
            return malformed("a block has either numerators or a factor");
        } else if self.factor.is_none() && listed != count {
            return malformed("the numerators do not fill a triangle");
        }
        let indices = || self.corrections.iter().map(|(index, _)| *index);
        if !indices().chain([count]).is_sorted_by(|earlier, later| earlier < later) {
            return malformed("the indices of the corrections must ascend, and lie inside the block");
        }
        let denominator = integer(&self.denominator, limits).map_err(|error| error.inside("denominator"))?;
        if denominator <= 0 {
            return malformed("the denominator is not positive");
        }
        let corrections = each("corrections", self.corrections, |(index, text)| Ok((index, number(&text, limits)?)))?;
        let numerators = each("numerators", self.numerators, |text| integer(&text, limits))?;
        let short = |text: String| match integer(&text, limits)?.to_i64() {
            Some(entry) if is_short(&[entry]) => Ok(entry),
            _ => malformed(format!("expected an integer of at most {SHORT_BITS} bits")),
        };
        let factor = self.factor.map(|rows| each("factor", rows, |row| each("", row, short))).transpose()?;
        Ok(Dense { size, numerators, corrections: corrections.into_iter().collect(), denominator, factor })
    }
}
