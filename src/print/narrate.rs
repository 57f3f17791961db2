//! The proof of a statement for people to read: its roots, its cases, and the polynomial claim that closes each.

use rug::Rational;

use super::formula::{Formula, Name, Node, Symbol, named};
use super::page::{Page, Prose, prose};
use super::text::{self, fact, facts, is_absurd};
use super::whole;
use crate::kernel::elementary::taylor::Approximation;
use crate::kernel::statement::argument::{Argument, Established, Evidence, Line};
use crate::kernel::statement::branch::{Branch, Question, Rule};
use crate::kernel::statement::knowledge::{Knowledge, Source};
use crate::kernel::{Claim, FactName, Proof, Term, Verified};
use crate::poly::Poly;
use crate::poly::number::height;
use crate::statement::Statement;
use crate::statement::draft::Written;
use crate::store::expanded::show;

/// A branch that waits its turn.
struct Waiting<'a> {
    branch: Branch<'a>,
    depth: usize,
    heading: Option<Prose>,
}

/// Goes through the steps of a checked proof again, and describes each. `None` if the evidence is a counterexample.
/// `root` says how a root or a call is shown.
pub fn narrate(statement: &Statement, established: &Established, root: &dyn Fn(&Written) -> Prose) -> Option<Page> {
    let (Argument { variables, evidence: Evidence::Proof(steps), .. }, sentence) =
        (established.argument(), statement.sentence())
    else {
        return None;
    };
    if let [Line::Whole(own)] = &steps[..] {
        return whole::narrate(own, &sentence, &statement.draft.builder.limits);
    }
    let (mut parts, mut page) = (established.parts().iter(), Page::default());
    let first = Branch::first(&sentence, &statement.draft.builder.limits).ok()?;
    let mut waiting = vec![Waiting { branch: first, depth: 0, heading: None }];
    for step in steps {
        let Waiting { mut branch, depth, heading } = waiting.pop()?;
        heading.into_iter().for_each(|heading| page.say(depth - 1, heading));
        let rule = match step {
            Line::Rule(rule) => rule,
            Line::Whole(_) => return None,
            Line::Lemma(_) | Line::Closed(_) => {
                let (part, is_lemma) = (parts.next()?, matches!(step, Line::Lemma(_)));
                page.append(depth, polynomial_step(part, is_lemma));
                if is_lemma {
                    branch.knowledge.learn(part.claim().problem.goal.clone(), Source::Implied);
                    waiting.push(Waiting { branch, depth, heading: None });
                }
                continue;
            }
        };
        if let Rule::Root { question, variable } = *rule {
            let is_asked = |root: &&Written| branch.questions().get(question) == Some(&Question::Root(root.id));
            let written = statement.draft.roots.iter().find(is_asked)?;
            page.say(depth, prose!["Let ", Formula::variable(&variables[variable]), " = ", root(written), "."]);
        }
        if let Rule::Enclose { question, variable, model } | Rule::Compose { question, variable, model, .. } = rule {
            let (Question::Function(node) | Question::Root(node)) = *branch.questions().get(*question)? else {
                return None;
            };
            let written = statement.draft.roots.iter().find(|known| known.id == node)?;
            let (call, own) = (root(written), model.expansion());
            page.say(
                depth,
                match rule {
                    Rule::Compose { composition, .. } => {
                        let (own, approximation) = (&composition.truncation, &composition.approximation);
                        let call = prose!["As a function of ", Formula::variable(&variables[own.along]), ", ", call];
                        enclosure(call, *variable, approximation, &own.centre, own.order, variables)
                    }
                    _ => enclosure(call, *variable, model.approximation(), &own.centre, own.order, variables),
                },
            );
        }
        let before = branch.knowledge.clone();
        let next = branch.apply(rule).ok()?;
        let (count, is_split) = (next.len(), matches!(rule, Rule::Cases { .. } | Rule::Split(_)));
        for (index, branch) in next.into_iter().enumerate().rev() {
            let heading = is_split.then(|| match news(&branch, &before, variables) {
                Some(facts) => prose!["Case ", facts, ":"],
                None => format!("Case {} of {count}:", index + 1).into(),
            });
            waiting.push(Waiting { branch, depth: depth + usize::from(is_split), heading });
        }
    }
    Some(page)
}

/// What is known of a call. The variable with the index `error` is what its Taylor polynomial leaves over.
fn enclosure(
    call: Prose,
    error: usize,
    approximation: &Approximation,
    centre: &Rational,
    order: u32,
    variables: &[String],
) -> Prose {
    const DIGITS: u32 = 6;
    let Approximation { power, error: range, .. } = approximation;
    let error = Formula::variable(&variables[error]);
    let number = |x: &Rational| -> Formula {
        if height(x) <= 4 * DIGITS { Formula::number(x) } else { Node::Rounded(x.clone(), DIGITS).into() }
    };
    let bounds = match (range.low.finite().map(number), range.high.finite().map(number)) {
        (Some(low), Some(high)) if low.to_string() == high.to_string() => {
            error.compared(Symbol::Approximately, &low).into()
        }
        (Some(low), Some(high)) => prose![&error, " between ", low, " and ", high],
        (Some(low), None) => prose![&error, " at least ", low],
        (None, Some(high)) => prose![&error, " at most ", high],
        (None, None) => prose!["some ", &error],
    };
    if order == 0 {
        return prose!["Let ", error, " = ", call, ", with ", bounds, "."];
    }
    let remainder = if *power == 0 {
        prose![error, ", with "]
    } else {
        let offset = Formula::from(Name::apart_from("h", variables));
        prose![error.times(&offset.pow(*power)), ", with ", offset, " the offset from there and "]
    };
    let is_polynomial = format!(" is its Taylor polynomial of degree {} at ", order - 1);
    prose![call, is_polynomial, Formula::number(centre), " plus ", remainder, bounds, "."]
}

fn polynomial_step(part: &Verified, is_lemma: bool) -> Page {
    let (Claim { variables, problem }, mut page) = (part.claim(), Page::default());
    let (claim, proof) = (text::statement(problem, variables), &part.certificate().proof);
    // A reader sees at once that a sum of products of the assumptions has their sign.
    let is_evident = matches!(proof, Proof::Identity(steps) if steps.len() == 1)
        && proof.terms().iter().all(|term| term.polynomial().is_none_or(|p| p.len() == 1));
    match is_lemma {
        true if is_evident => {
            page.say(0, prose!["Note that ", claim, "."]);
            return page;
        }
        true => page.say(0, prose!["Lemma: ", claim, "."]),
        false if is_absurd(&problem.goal) && problem.assumptions.is_empty() => {
            page.say(0, "This case is empty.");
            return page;
        }
        false if is_absurd(&problem.goal) => {
            page.say(0, prose!["These cannot all hold: ", facts(&problem.assumptions, variables), "."])
        }
        false => page.say(0, prose!["It is enough that ", claim, "."]),
    }
    page.append(1, text::page(part));
    page
}

/// The facts that tell a case from the others.
fn news(branch: &Branch<'_>, before: &Knowledge, variables: &[String]) -> Option<Prose> {
    let fresh: Vec<_> = branch.knowledge.facts().iter().filter(|known| !before.has(&known.fact)).collect();
    let has_own = fresh.iter().any(|known| known.source == Source::Case);
    let shown =
        fresh.iter().filter(|known| !has_own || known.source == Source::Case).map(|known| match &known.nonzero {
            Some(f) => Formula::upright(f, &named(variables)).nonzero(),
            None => fact(&known.fact, variables),
        });
    (!fresh.is_empty()).then(|| Prose::list(shown))
}

/// M = Σ w·h·hᵀ, if a proof of yᵀMy ≥ 0 is one sum of squares that are linear in y.
pub fn outer_products(proof: &Verified, rows: &[String]) -> Option<String> {
    let (Proof::Identity(steps), Claim { variables, problem }) = (&proof.certificate().proof, proof.claim()) else {
        return None;
    };
    let rows: Vec<_> = rows.iter().filter_map(|row| variables.iter().position(|name| name == row)).collect();
    let ([step], [_, ..]) = (&steps[..], &rows[..]) else { return None };
    let is_linear = |p: &Poly| p.monomials().all(|m| rows.iter().map(|&row| m.exponent(row)).sum::<u32>() == 1);
    let norm = Poly::sum(rows.iter().map(|&row| Poly::variable(row).pow(2)));
    let line = |term: &Term| {
        let Term::Product { weight, square, times } = term else { return None };
        let mut factors = Vec::from_iter((*weight != 1).then(|| weight.to_string()));
        let mut has_identity = false;
        for &(name, exponent) in times {
            let FactName::Assumption(index) = name else { return None };
            let fact = &problem.assumptions[index].polynomial;
            let power = if exponent == 1 { String::new() } else { format!("^{exponent}") };
            let is_identity = *fact == norm && exponent == 1;
            factors.push(if is_identity { "I".into() } else { format!("({}){power}", show(fact, variables)) });
            has_identity |= is_identity;
        }
        match square {
            Some(square) if is_linear(square) => {
                let entries: Vec<_> = rows.iter().map(|&row| show(&square.coefficient_of(row, 1), variables)).collect();
                factors.push("h*h^T".into());
                Some(format!("{} with h = [{}]", factors.join("*"), entries.join(", ")))
            }
            Some(square) => has_identity.then(|| format!("({})^2*{}", show(square, variables), factors.join("*"))),
            None => has_identity.then(|| factors.join("*")),
        }
    };
    let lines = step.terms().iter().map(line).collect::<Option<Vec<_>>>()?;
    Some(format!("M = {}", if lines.is_empty() { "0".into() } else { lines.join("\n  + ") }))
}
