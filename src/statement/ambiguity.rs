//! Names and assumptions whose writer may have meant something else. The reader refuses them, and the printer writes a
//! statement so that it has none.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lookalike::plainer_spellings;
use super::symbol::{Comparison, Function, Subtrees, Symbol};
use crate::kernel::elementary::function::Function as Basic;

fn is_listed(list: &str, name: &str) -> bool {
    // No word has a digit in second place, and most names in a long input do.
    let may_be_word = name.as_bytes().get(1).is_some_and(|second| !second.is_ascii_digit());
    may_be_word && list.split(' ').any(|word| word.eq_ignore_ascii_case(name))
}

/// A function of the language, under any of its names and in any case.
pub fn function_named(name: &str) -> Option<Function> {
    const SYNONYMS: [(&str, &str); 13] = [
        ("ln", "log"),
        ("arcsin", "asin"),
        ("arccos", "acos"),
        ("arctan", "atan"),
        ("arcsinh", "asinh"),
        ("arctanh", "atanh"),
        ("arctan2", "atan2"),
        ("cuberoot", "cbrt"),
        ("nthroot", "surd"),
        ("fabs", "abs"),
        ("realabs", "abs"),
        ("fmin", "min"),
        ("fmax", "max"),
    ];
    if !name.as_bytes().get(1).is_some_and(u8::is_ascii_alphabetic) {
        return None;
    }
    let name = name.to_ascii_lowercase();
    let usual = SYNONYMS.iter().find(|(synonym, _)| *synonym == name).map_or(&*name, |(_, usual)| usual);
    Function::named(usual).filter(|function| *function != Function::Elementary(Basic::Pi))
}

/// A function that other systems have, and this language has not.
pub fn is_foreign_function(name: &str) -> bool {
    const NAMES: &str = "cot sec csc acot asec acsc coth sech csch acosh arccosh exp2 \
                         lg floor ceil ceiling round sign sgn signum hypot sinc sqr root factorial binomial";
    is_listed(NAMES, name)
}

pub fn is_pi(name: &str) -> bool {
    matches!(name, "pi" | "Pi" | "PI" | "π" | "M_PI")
}

pub fn is_euler(name: &str) -> bool {
    matches!(name, "ℯ" | "M_E")
}

pub fn is_infinity(name: &str) -> bool {
    matches!(name, "inf" | "Inf" | "infinity" | "Infinity" | "infty" | "oo")
}

/// Words that stand for `given` after a claim.
pub fn introduces_assumptions(name: &str) -> bool {
    is_listed("given for if when whenever where wherever assuming provided", name)
}

/// Words that open a clause, and so may be followed by a sign.
pub fn opens_a_clause(name: &str) -> bool {
    introduces_assumptions(name) || is_listed("not forall exists assume suppose let prove show unless", name)
}

/// Words that are never a variable unless they are declared.
pub fn is_keyword(name: &str) -> bool {
    matches!(name, "given" | "Given" | "GIVEN" | "and" | "And" | "AND" | "in" | "In" | "IN" | "abs" | "Abs" | "ABS")
}

/// Words of a sentence about inequalities. None of them is ever multiplied without a `*`.
pub fn is_prose(name: &str) -> bool {
    const WORDS: &str = "and in or nor xor iff then else all any each every some implies with such that subject mod \
                         modulo on is to but while over since because hence therefore thus otherwise either neither except";
    opens_a_clause(name) || is_listed(WORDS, name)
}

pub fn is_greek(name: &str) -> bool {
    const LETTERS: &str = "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu \
                           xi rho varrho sigma tau upsilon phi varphi chi psi omega";
    is_listed(LETTERS, name)
}

/// A constant of SymPy, Mathematica, Maple, PARI, Julia, Octave or C.
fn is_named_constant(name: &str) -> bool {
    const NAMES: &str = "Catalan EulerGamma Euler GoldenRatio golden TribonacciConstant Glaisher Khinchin Apery \
                         euler_gamma golden_ratio twinprime mertens \
                         ImaginaryI ComplexInfinity Indeterminate undefined nan zoo true false realmax realmin HUGE_VAL \
                         INFINITY";
    let is_c_macro = ["M_", "DBL_", "FLT_"].iter().any(|prefix| {
        name.strip_prefix(prefix).is_some_and(|rest| {
            ["PI", "LN", "LOG", "SQRT", "EPSILON", "MAX", "MIN"].iter().any(|word| rest.contains(word))
        })
    });
    is_listed(NAMES, name) || is_c_macro || matches!(name, "Degree" | "im" | "ⅈ" | "ⅇ" | "𝑒")
}

/// How a variable is used in a statement.
#[derive(Clone, Copy, Default)]
pub struct Occurrences {
    pub count: usize,
    /// Whether it has an exponent that holds a variable, as in e^x.
    pub has_variable_exponent: bool,
}

/// The variables of a statement.
#[derive(Default)]
pub struct Census<'a>(pub BTreeMap<&'a str, Occurrences>);

impl<'a> Census<'a> {
    pub fn of(symbols: &'a [Symbol]) -> Self {
        let mut counted = FxHashMap::<_, Occurrences>::default();
        for name in symbols.iter().filter_map(Symbol::as_variable) {
            counted.entry(&**name).or_default().count += 1;
        }
        if counted.contains_key("e") || counted.contains_key("E") {
            let subtrees = Subtrees::of(symbols);
            for power in (0..symbols.len()).filter(|&index| matches!(symbols[index], Symbol::Power)) {
                let exponent = subtrees.at(power - 1);
                if let Some(base) =
                    symbols[exponent.start - 1].as_variable().filter(|base| base.eq_ignore_ascii_case("e"))
                    && has_variable(&symbols[exponent])
                {
                    counted.entry(base).or_default().has_variable_exponent = true;
                }
            }
        }
        Self(counted.into_iter().collect())
    }

    fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Whether a text with these variables reads as it should only if it declares them.
    pub fn needs_declaration(&self) -> bool {
        let is_reserved = |name: &str| {
            is_pi(name) || is_infinity(name) || is_keyword(name) || is_prose(name) || is_euler(name) || name == "log"
        };
        self.0.keys().any(|name| is_reserved(name) || self.other_reading(name).is_some())
    }

    /// What else a name could mean, and how to write that.
    pub fn other_reading(&self, name: &str) -> Option<String> {
        self.as_constant(name)
            .or_else(|| self.as_other_letters(name))
            .or_else(|| self.as_call(name).map(|call| format!("the call {call}, which needs its brackets")))
            .or_else(|| self.as_product(name).map(|product| format!("{product}, which must be written so")))
    }

    fn as_constant(&self, name: &str) -> Option<String> {
        let is_other_capital = |other: &&str| matches!(other.as_bytes(), [b'A'..=b'Z']) && !["E", "I"].contains(other);
        match name {
            "e" | "E" if self.0[name].has_variable_exponent || !self.has("d") && !self.has("D") => {
                Some("the number 2.71828..., which is exp(1), and whose powers are exp(x)".into())
            }
            "I" if !self.0.keys().any(is_other_capital) => Some("the imaginary unit, which is no real number".into()),
            "ᐟ" => Some("the bar of a raised fraction, which is written as in x^(1/2)".into()),
            _ if name.strip_prefix("pi").is_some_and(|digits| digits.parse::<u32>().is_ok())
                && self.0.keys().filter(|other| other.starts_with("pi")).count() == 1 =>
            {
                Some("a power or a multiple of π, which needs its `^` or `*`".into())
            }
            _ => {
                is_named_constant(name).then(|| "a constant of another system, whose value must be written out".into())
            }
        }
    }

    /// A name in letters that only look like, or stand for, those of another name.
    fn as_other_letters(&self, name: &str) -> Option<String> {
        let is_known = |plain: &String| {
            let is_constant = plain.contains('π') || is_pi(plain) || plain == "e";
            plain != name && (self.has(plain) || is_constant || self.as_call(plain).is_some())
        };
        plainer_spellings(name).into_iter().find(is_known).map(|plain| format!("`{plain}` in other letters"))
    }

    /// A function run into its operand, as in `sinx`, or also into a factor, as in `xlnx`.
    fn as_call(&self, name: &str) -> Option<String> {
        let after_a_factor = || {
            let (factor, call) = name.split_at_checked(1)?;
            let is_factor = self.has(factor) || call.ends_with(factor);
            Some(format!("{factor}*{}", self.as_whole_call(call).filter(|_| is_factor)?))
        };
        self.as_whole_call(name).or_else(|| after_a_factor().filter(|_| function_named(name).is_none()))
    }

    fn as_whole_call(&self, name: &str) -> Option<String> {
        const WORDS: &str = "cost sink sing sine tank tang logo logs expr expo";
        if function_named(name).is_some() || is_foreign_function(name) {
            return None;
        }
        if name.strip_prefix("log_").is_some_and(|base| base.len() == 1 || base.starts_with(char::is_numeric)) {
            return Some("log(x)/log(b), for a base b".into());
        }
        let mut halves = name.char_indices().rev().map(|(at, _)| name.split_at(at));
        halves
            .find(|&(function, operand)| {
                let letters = operand.trim_start_matches(|c: char| c.is_ascii_digit());
                let is_one_letter = letters.chars().count() == 1 && letters != "_" && !is_listed(WORDS, name);
                let is_operand =
                    letters.is_empty() || is_one_letter || self.has(letters) || is_greek(letters) || is_pi(letters);
                is_operand && function_named(function).is_some_and(|function| function.operands() == Some(1))
                    || is_foreign_function(function) && function.len() == 3 && (operand == "x" || self.has(operand))
            })
            .map(|(function, operand)| format!("{function}({operand})"))
    }

    /// A product or a power without its sign, as in `xy`, `2πr` and `x2`.
    fn as_product(&self, name: &str) -> Option<String> {
        let letters = Vec::from_iter(name.matches(|_| true));
        if letters.len() < 2 {
            return None;
        }
        let is_factor = |part: &str| self.has(part) || part == "π";
        let is_lone_pair = letters.len() == 2 && name.chars().all(char::is_alphabetic) && self.0[name].count == 1;
        if letters.iter().all(|letter| is_factor(letter))
            || is_lone_pair && letters.iter().any(|letter| is_factor(letter))
            || letters.contains(&"π") && !name.contains('_')
            || self.is_made_of_common_letters(name)
        {
            return Some(letters.join("*"));
        }
        let mut halves = name.char_indices().skip(1).map(|(at, _)| name.split_at(at));
        let is_known = |part: &str| self.has(part) || is_pi(part);
        let is_indexed = |part: &str| part.ends_with(|c: char| c.is_ascii_digit());
        let is_letter = |part: &str| matches!(part.as_bytes(), [b'a'..=b'z']);
        match halves
            .find(|(first, second)| is_known(first) && (is_known(second) || is_indexed(first) && is_letter(second)))
        {
            Some((first, second)) => Some(format!("{first}*{second}")),
            None => self.as_short_monomial(name),
        }
    }

    /// Whether a short name occurs only once, and its letters seem to be variables although they do not all stand alone: as in
    /// `ab + bc + ca`, `x2 + y2 - 2xy`, `abc` beside `a` and `b`, and `ax^2 + bx + c`.
    fn is_made_of_common_letters(&self, name: &str) -> bool {
        let is_short = |name: &str| name.len() <= 3 && name.bytes().all(|byte| byte.is_ascii_lowercase());
        let is_word = |name: &str| is_greek(name) || function_named(name).is_some();
        if !is_short(name) || is_word(name) || self.0[name].count > 1 {
            return false;
        }
        let stems = self.0.keys().filter(|&&other| other != name).map(|other| other.trim_end_matches(char::is_numeric));
        let others = Vec::from_iter(stems.filter(|stem| stem.len() <= name.len() && is_short(stem) && !is_word(stem)));
        let standing_alone = name.matches(|_| true).filter(|letter| self.has(letter)).count();
        let is_linear_term = name.starts_with('b') && self.has(&name.replacen('b', "a", 1)) && self.has("c");
        name.chars().all(|letter| others.iter().any(|other| other.contains(letter)))
            || standing_alone > 1
            || is_linear_term
    }

    /// Letters that each have a number: Singular's `x2y3` for x²·y³, or LaTeX's `x_1x_2` and `a_2x`.
    fn as_short_monomial(&self, name: &str) -> Option<String> {
        let starts = Vec::from_iter(name.match_indices(char::is_alphabetic).map(|(at, _)| at).chain([name.len()]));
        let factors = Vec::from_iter(starts.windows(2).map(|ends| &name[ends[0]..ends[1]]));
        let has_number = |factor: &&str| factor.ends_with(|c: char| c.is_ascii_digit());
        let as_power = |factor: &&str| {
            let letter = factor.trim_end_matches(|c: char| c.is_ascii_digit());
            let is_exponent = factor[letter.len()..].parse::<u32>().is_ok_and(|number| number > 1);
            let is_power = is_exponent && !letter.ends_with('_') && !self.has(&format!("{letter}1"));
            if is_power { format!("{letter}^{}", &factor[letter.len()..]) } else { factor.to_string() }
        };
        let powers = Vec::from_iter(factors.iter().map(as_power));
        let has_known_letters = powers.iter().all(|power| self.has(power.split('^').next().unwrap_or(power)));
        let are_all_numbered = factors.len() > 1 && factors.iter().all(has_number);
        let goes_on_after_index =
            factors[..factors.len() - 1].iter().any(|factor| factor.contains('_') && has_number(factor));
        let product = powers.join("*");
        (product != name && (has_known_letters || are_all_numbered || goes_on_after_index && factors.len() == 2))
            .then_some(product)
    }
}

pub fn has_variable(symbols: &[Symbol]) -> bool {
    symbols.iter().any(|symbol| symbol.as_variable().is_some())
}

/// One inequality between two terms.
struct Inequality<'a> {
    left: &'a [Symbol],
    is_rising: bool,
    right: &'a [Symbol],
}

impl<'a> Inequality<'a> {
    /// The inequalities between neighbours in a chain or with the ends of an interval.
    fn links(formula: &'a [Symbol]) -> Vec<Self> {
        let (subtrees, root) = (Subtrees::of(formula), formula.len() - 1);
        let operands: Vec<Range<usize>> = subtrees.operands(root).into_iter().map(|at| subtrees.at(at)).collect();
        let link = |left: usize, is_rising, right: usize| Self {
            left: &formula[operands[left].clone()],
            is_rising,
            right: &formula[operands[right].clone()],
        };
        match &formula[root] {
            Symbol::Compare(chain) => (0..chain.len())
                .filter(|&at| matches!(chain[at], Comparison::Less { .. } | Comparison::Greater { .. }))
                .map(|at| link(at, matches!(chain[at], Comparison::Less { .. }), at + 1))
                .collect(),
            Symbol::Interval { .. } => vec![link(1, true, 0), link(0, true, 2)],
            _ => Vec::new(),
        }
    }

    fn is_bound_on(&self, term: &[Symbol], is_lower: bool) -> bool {
        term == if self.is_rising == is_lower { self.right } else { self.left }
    }
}

/// Whether two terms differ, but only in their variables and in `+` for `-`, as `|x|` and `|y|` do.
fn are_alike(a: &[Symbol], b: &[Symbol]) -> bool {
    let corresponds = |pair: (&Symbol, &Symbol)| match pair {
        (Symbol::Variable(_), Symbol::Variable(_))
        | (Symbol::Add, Symbol::Subtract)
        | (Symbol::Subtract, Symbol::Add) => true,
        (a, b) => a == b,
    };
    a != b && a.len() == b.len() && has_variable(a) && a.iter().zip(b).all(corresponds)
}

/// The indices of the assumptions that may be meant to share a bound with the one before: `0 <= x, y <= 1` may mean 0 ≤
/// y too. An assumption is left out if its term has a bound on that side somewhere else in the list.
pub fn sharing_bounds(assumptions: &[&[Symbol]]) -> Vec<usize> {
    let is_one_comparison = |formula: &[Symbol]| matches!(formula, [.., Symbol::Compare(chain)] if chain.len() == 1);
    let links = Vec::from_iter(assumptions.iter().map(|formula| Inequality::links(formula)));
    let shares = |&index: &usize| {
        let ([before], [own]) = (&links[index - 1][..], &links[index][..]) else { return false };
        let are_opposite_ends = before.left.split_last() == Some((&Symbol::Negate, own.right));
        let has_bound = |term, is_lower| links.iter().flatten().any(|link| link.is_bound_on(term, is_lower));
        is_one_comparison(assumptions[index - 1])
            && is_one_comparison(assumptions[index])
            && before.is_rising == own.is_rising
            && are_alike(before.right, own.left)
            && (!has_variable(before.left) || are_opposite_ends)
            && !has_bound(own.left, own.is_rising)
    };
    (1..assumptions.len()).filter(shares).collect()
}
