//! A LaTeX document. Formulas are set inline and ragged, so that long sums and long numbers break.

use crate::kernel::{Verdict, Verified};
use crate::syntax::{lines, statement};

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau upsilon phi chi psi omega";
/// Digits between the places where a number may break.
const RUN: usize = 30;

fn name(word: &str) -> String {
    let letter = |c: char| match GREEK.split(' ').nth((c as usize).wrapping_sub('α' as usize)) {
        Some(greek) if greek.len() > 1 => format!("\\{greek} "),
        _ if c == '_' => "\\_".into(),
        _ if c.is_ascii() => c.into(),
        _ => format!("\\mathrm{{U{:04X}}}", u32::from(c)),
    };
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    let (index, letters) = (&word[stem.len()..], stem.strip_suffix('_').filter(|_| stem != word).unwrap_or(stem));
    let body = letters.chars().map(letter).collect::<String>();
    let body = if letters.chars().count() > 1 { format!("\\mathit{{{body}}}") } else { body };
    if index.is_empty() { body } else { format!("{body}_{{{index}}}") }
}

fn number(digits: &str) -> String {
    digits.as_bytes().chunks(RUN).map(String::from_utf8_lossy).collect::<Vec<_>>().join("\\allowbreak ")
}

/// A formula of the statement language, in math mode.
fn math(mut text: &str) -> String {
    let mut out = String::from("$");
    let run = |text: &str, accept: fn(char) -> bool| text.find(|c| !accept(c)).unwrap_or(text.len());
    let digits = |text: &str| run(text, |c| c.is_ascii_digit());
    while let Some(first) = text.chars().next() {
        let (piece, length) = match first {
            '^' => (format!("^{{{}}}", &text[1..=digits(&text[1..])]), 1 + digits(&text[1..])),
            '0'..='9' => match text[digits(text)..].strip_prefix('/').map(|rest| &rest[..digits(rest)]) {
                Some(below) if (1..=RUN).contains(&below.len()) && digits(text) <= RUN => {
                    (format!("\\frac{{{}}}{{{below}}}", &text[..digits(text)]), digits(text) + 1 + below.len())
                }
                _ => (number(&text[..digits(text)]), digits(text)),
            },
            '>' if text.starts_with(">=") => ("\\geq".into(), 2),
            '*' => ("\\,\\allowbreak ".into(), 1),
            '/' | ',' => (format!("{first}\\allowbreak "), 1),
            '~' => ("\\approx".into(), 1),
            _ if first.is_alphabetic() => {
                let length = run(text, |c| c.is_alphanumeric() || c == '_');
                (name(&text[..length]), length)
            }
            _ => (first.into(), first.len_utf8()),
        };
        // TeX reads a line at a time into a buffer of limited size.
        out.extend([
            &*piece,
            if length > RUN || first == ' ' && text[1..].starts_with(['+', '-']) { "\n" } else { "" },
        ]);
        text = &text[length..];
    }
    out.replace("\\allowbreak \n", "\\allowbreak\n").replace("\n \n", "\n").replace("\n\n", "\n") + "$"
}

pub fn document(parts: &[Verified]) -> String {
    let mut text = String::from(
        "\\documentclass{article}\n\\usepackage[margin=25mm]{geometry}\n\\begin{document}\n\\raggedright\\lineskiplimit=3pt\\lineskip=3pt\n",
    );
    for part in parts {
        let (heading, argument) =
            if part.verdict() == Verdict::Proved { ("Theorem", "Proof") } else { ("False claim", "Counterexample") };
        text += &format!(
            "\n\\bigskip\\textbf{{{heading}.}} {}.\n\n\\medskip\\textit{{{argument}.}}\n",
            statement(&part.claim().problem, &part.claim().variables, math)
        );
        for (indent, line) in lines(part, math) {
            text += &format!(
                "\n{{\\leftskip={}em\\hangindent=3em {line}\\par}}\n",
                indent + usize::from(line.trim_start().starts_with("$+")) * 2
            );
        }
    }
    text + "\\end{document}"
}
