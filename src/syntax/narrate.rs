//! The proof of a statement for people to read: its roots, its cases, and the polynomial claim that closes each.

use super::draft::Written;
use super::expanded::show;
use super::statement::Statement;
use super::text::fact;
use crate::kernel::statement::argument::Argument;
use crate::kernel::statement::argument::{Established, Evidence, Line};
use crate::kernel::statement::branch::{Branch, Question, Rule};
use crate::kernel::statement::knowledge::{Knowledge, Source};

/// A branch that waits its turn.
struct Waiting<'a> {
    branch: Branch<'a>,
    depth: usize,
    heading: Option<String>,
}

/// Goes through the steps of a checked proof again. `None` is a counterexample.
pub fn narrate(statement: &Statement, established: &Established) -> Option<String> {
    let (Argument { variables, evidence: Evidence::Proof(steps), .. }, sentence) =
        (established.argument(), statement.sentence())
    else {
        return None;
    };
    let (mut parts, mut text) = (established.parts().iter(), Vec::new());
    let first = Branch::first(&sentence, &statement.draft.builder.limits).ok()?;
    let mut waiting = vec![Waiting { branch: first, depth: 0, heading: None }];
    for step in steps {
        let Waiting { mut branch, depth, heading } = waiting.pop()?;
        let mut say = |depth: usize, line: &str| text.push("  ".repeat(depth) + line);
        heading.iter().for_each(|heading| say(depth - 1, heading));
        let rule = match step {
            Line::Rule(rule) => rule,
            Line::Lemma(_) | Line::Closed(_) => {
                let (part, is_lemma) = (parts.next()?, matches!(step, Line::Lemma(_)));
                say(depth, &format!("{} {}:", if is_lemma { "Lemma," } else { "It is enough that" }, part.claim()));
                part.to_string().lines().for_each(|line| say(depth + 1, line));
                if is_lemma {
                    branch.knowledge.learn(part.claim().problem.goal.clone(), Source::Implied);
                    waiting.push(Waiting { branch, depth, heading: None });
                }
                continue;
            }
        };
        if let Rule::Root { question, variable } = *rule {
            let is_asked = |root: &&Written| branch.questions().get(question) == Some(&Question::Root(root.id));
            say(
                depth,
                &format!("Let {} = {}.", variables[variable], statement.draft.roots.iter().find(is_asked)?.text),
            );
        }
        let before = branch.knowledge.clone();
        let next = branch.apply(rule).ok()?;
        let (count, is_split) = (next.len(), matches!(rule, Rule::Cases { .. } | Rule::Split(_)));
        for (index, branch) in next.into_iter().enumerate().rev() {
            let heading = is_split.then(|| match news(&branch, &before, variables) {
                Some(facts) => format!("Case {facts}:"),
                None => format!("Case {} of {count}:", index + 1),
            });
            waiting.push(Waiting { branch, depth: depth + usize::from(is_split), heading });
        }
    }
    Some(text.join("\n"))
}

/// The facts that tell a case from the others.
fn news(branch: &Branch<'_>, before: &Knowledge, variables: &[String]) -> Option<String> {
    let fresh: Vec<_> = branch.knowledge.facts().iter().filter(|known| !before.has(&known.fact)).collect();
    let has_own = fresh.iter().any(|known| known.source == Source::Case);
    let shown =
        fresh.into_iter().filter(|known| !has_own || known.source == Source::Case).map(|known| match &known.nonzero {
            Some(f) => format!("{} != 0", show(f, variables)),
            None => fact(&known.fact, variables),
        });
    shown.reduce(|list, next| format!("{list}, {next}"))
}
