//! Variable names.

use std::cmp::Ordering;

/// A letter that is not raised or lowered: xⁿ must not pass for a name.
pub fn is_letter(c: char) -> bool {
    let modifier = matches!(c, 'ª' | 'º' | '\u{2b0}'..='\u{36f}' | '\u{1d2c}'..='\u{1dff}' | '\u{2070}'..='\u{209f}');
    c.is_alphabetic() && !c.is_numeric() && !modifier
}

pub fn continues_name(c: char) -> bool {
    is_letter(c) || c.is_ascii_digit() || c == '_'
}

pub fn is_variable_name(name: &str) -> bool {
    name.starts_with(is_letter) && name.chars().all(continues_name)
}

/// Alphabetical, with a final number compared as a number: x2 comes before x10.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    fn key(name: &str) -> (&str, usize, &str) {
        (name.trim_end_matches(|c: char| c.is_ascii_digit()), name.len(), name)
    }
    key(a).cmp(&key(b))
}

pub fn is_function(name: &str) -> bool {
    const FUNCTIONS: &str = "sin cos tan cot sec asin acos atan arcsin arccos arctan sinh cosh tanh exp log log2 \
                             log10 ln sqrt cbrt floor ceil min max";
    FUNCTIONS.split(' ').any(|function| function.eq_ignore_ascii_case(name))
}

/// Warnings about names that are probably not what was meant.
pub fn likely_slips(names: &[String]) -> Vec<String> {
    let known = |name: &str| names.iter().any(|other| other == name);
    let mut warnings = Vec::new();
    for name in names {
        let mut halves = name.char_indices().skip(1).map(|(i, _)| name.split_at(i));
        let letters: Vec<_> = name.chars().map(String::from).collect();
        let product = match halves.find(|(a, b)| known(a) && known(b)) {
            Some((a, b)) => Some(format!("{a}*{b}")),
            None => (letters.len() > 1 && letters.iter().all(|letter| known(letter))).then(|| letters.join("*")),
        };
        warnings.extend(
            product.map(|product| format!("`{name}` is read as one variable; write {product} for the product")),
        );
        let lower = name.to_lowercase();
        if lower != *name && known(&lower) {
            warnings.push(format!("`{name}` and `{lower}` are read as different variables"));
        }
    }
    warnings
}
