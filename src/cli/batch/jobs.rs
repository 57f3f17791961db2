//! The statements of a batch, from lines of text or from JSON records.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::cli::output::warn;

/// Keys that would change the question. A record with one is refused, as only `statement` is read.
const MEANINGFUL_KEYS: &str = "given assume assuming assumption assumptions hypothesis hypotheses premises constraint \
                               constraints condition conditions if when where for subject_to such_that mod modulo \
                               modulus on in interval domain bounds box relation strict lower upper lhs rhs";

pub struct Job {
    /// JSON text, which keeps a number of any length exactly.
    pub id: String,
    pub line: usize,
    /// The statement, or else the line that holds none.
    pub text: String,
    /// Why it cannot be settled, if that is known already.
    pub fault: Option<String>,
}

/// The keys that must not come twice.
#[derive(Deserialize)]
struct Record {
    #[serde(rename = "id")]
    _id: Option<serde::de::IgnoredAny>,
    statement: Option<Value>,
}

pub fn read(text: &str) -> Vec<Job> {
    let text = text.trim_end_matches('\u{1a}');
    let lines: Vec<_> = match serde_json::from_str::<Vec<&RawValue>>(text) {
        // A JSON array of records is read as if each stood on a line.
        Ok(records) if records.iter().all(|record| record.get().starts_with('{')) => {
            records.into_iter().map(RawValue::get).collect()
        }
        _ => text.split("\r\n").flat_map(|part| part.split(['\n', '\r'])).collect(),
    };
    let (mut jobs, mut plain, mut unread_keys) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (line, text) in (1..).zip(lines) {
        let text = text.trim_start_matches('\u{feff}').trim();
        if text.is_empty() || text.starts_with('#') || text.starts_with("//") {
            continue;
        }
        let mut job = Job { id: line.to_string(), line, text: text.into(), fault: None };
        if text.starts_with('{') && text.contains('"') {
            job.fault = fill_from_json(&mut job, text, &mut unread_keys).err();
        } else {
            plain.push((jobs.len(), text));
        }
        jobs.push(job);
    }
    if !unread_keys.is_empty() {
        warn(format!("only \"id\" and \"statement\" are read, and not {}", Value::from_iter(unread_keys)));
    }
    let all_labelled = have_a_column_of_labels(plain.iter().map(|&(_, text)| text).collect());
    for (index, text) in plain {
        if let Some(label) = label(text).filter(|label| all_labelled || text[label.len()..].starts_with('\t')) {
            jobs[index].fault = Some(format!(
                "`{label}` could be an id or part of the statement; give ids as JSON Lines, or write the operator out"
            ));
        }
    }
    jobs
}

fn fill_from_json(job: &mut Job, text: &str, unread_keys: &mut BTreeSet<String>) -> Result<(), String> {
    let invalid = |error| format!("not valid JSON: {error}");
    let fields: BTreeMap<String, &RawValue> = serde_json::from_str(text).map_err(invalid)?;
    if let Some(id) = fields.get("id") {
        job.id = id.get().replace(['\n', '\r'], "");
    }
    let Record { statement: Some(Value::String(statement)), .. } = serde_json::from_str(text).map_err(invalid)? else {
        return Err("the record has no \"statement\" string".into());
    };
    for (key, value) in fields.into_iter().filter(|(key, _)| key != "id" && key != "statement") {
        let is_empty = ["null", "[]", "\"\""].contains(&value.get());
        if !is_empty && MEANINGFUL_KEYS.split(' ').any(|known| known.eq_ignore_ascii_case(&key)) {
            return Err(format!("the key {key:?} is not read; write the whole claim in \"statement\", with `given`"));
        }
        unread_keys.insert(key);
    }
    job.text = statement;
    Ok(())
}

/// The first word of a line, if it could be an id and the rest could be a whole statement.
fn label(text: &str) -> Option<&str> {
    let (first, rest) = text.split_once([' ', '\t'])?;
    let mut rest = rest.trim_start().chars();
    let starts_a_statement = match rest.next()? {
        '-' | '−' => rest.next() != Some(' ') || text[first.len()..].starts_with('\t'),
        c => c.is_alphanumeric() || "(|\\".contains(c),
    };
    let word = first.trim_matches(['(', ')', '.']);
    let is_word = word.starts_with(char::is_alphanumeric)
        && word.ends_with(char::is_alphanumeric)
        && word.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    let goes_on = ["given ", "in "].iter().any(|keyword| text[first.len()..].trim_start().starts_with(keyword));
    (is_word && starts_a_statement && !goes_on).then_some(first)
}

/// Whether every line starts with a label: numbers that count up, or names that come nowhere else.
fn have_a_column_of_labels(lines: Vec<&str>) -> bool {
    let Some(labels) = lines.iter().map(|line| label(line)).collect::<Option<Vec<_>>>() else { return false };
    if let Ok(numbers) = labels.iter().map(|l| l.trim_matches(['(', ')', '.']).parse()).collect::<Result<Vec<u64>, _>>()
    {
        return numbers.len() > 1 && numbers.is_sorted_by(|a, b| a < b);
    }
    let stands_once = |(label, line): (&&str, &&str)| {
        label.starts_with(char::is_alphabetic) && label.len() > 1 && !line[label.len()..].contains(label)
    };
    labels.len() > 1 && labels.iter().zip(&lines).all(stands_once) && BTreeSet::from_iter(&labels).len() == labels.len()
}
