//! `batch`: its input, its records, and resuming.

#![cfg(feature = "cli")]

mod common;

use std::fs;

use common::*;
use serde_json::Value;

fn verdicts(text: &str) -> Vec<String> {
    let record = |line| {
        serde_json::from_str::<Value>(line)
            .map(|record| format!("{} {}", record["id"], record["verdict"].as_str().unwrap()))
    };
    text.lines().map(|line| record(line).unwrap()).collect()
}

#[test]
fn records_keep_their_order_and_a_bad_line_costs_only_itself() {
    let slow = format!("x given {} = 0", wilkinson(60));
    let input = format!("{slow}\n# a comment\n\nx +\n{{\"id\": \"k\", \"statement\": \"x^2\"}}\n{{\"id\": 7}}\nx\n");
    let all = ["1 unknown", "4 error", "\"k\" proved", "7 error", "7 refuted"];
    let batch = |more: &[&str]| soscert(&[&["batch", "-", "--method", "sdp", "--timeout", "1"], more].concat(), &input);
    assert_eq!(verdicts(&batch(&[]).out), all);
    assert_eq!(verdicts(&batch(&["--shard", "2/2"]).out), [all[1], all[3]]);

    assert_eq!(verdicts(&soscert(&["batch", "-"], "[\n{\"id\": 3, \"statement\": \"x\"}\n]").out), ["3 refuted"]);
    soscert(&["batch", "-"], "").fails(0, "no statement");
}

#[test]
fn a_line_that_says_more_than_its_statement_is_refused() {
    let batch = |input: &str| verdicts(&soscert(&["batch", "-"], input).out);
    assert_eq!(batch("p1\tx^2 >= 0\n2\t-x^2 <= 0\nx^2\t>= 0"), ["1 error", "2 error", "3 proved"]);
    assert_eq!(batch("0 x^2 >= 1\n1 x^2 >= 1"), ["1 error", "2 error"]);
    assert_eq!(batch("first x^2 >= 0\nsecond x^2 >= 0"), ["1 error", "2 error"]);
    assert_eq!(batch("2 x^2 >= 0\r2 x y <= x^2 + y^2"), ["1 proved", "2 proved"]);
    assert_eq!(batch(r#"{"statement": "x >= 0", "given": "x >= 1"}"#), ["1 error"]);
    assert_eq!(batch(r#"{"statement": "x", "statement": "x^2"}"#), ["1 error"]);
    let noted = soscert(&["batch", "-"], r#"{"id": 123456789012345678901234567890, "statement": "x^2", "note": 1}"#);
    assert!(noted.out.starts_with(r#"{"id":123456789012345678901234567890,"verdict":"proved""#), "{}", noted.out);
    noted.fails(0, "\"note\"");
}

#[test]
fn resuming_keeps_only_the_records_of_unchanged_statements() {
    let (_folder, path) = temporary("results.jsonl");
    let resume =
        |input: &str, more: &[&str]| soscert(&[&["batch", "-", "-o", &path, "--resume"], more].concat(), input);
    assert_eq!(resume("x^2\nx^4\n", &[]).status, 0);
    let marked = fs::read_to_string(&path).unwrap().replace("\"seconds\"", "\"kept\":true,\"seconds\"");
    fs::write(&path, format!("{marked}{{\"id\":3,\"verd")).unwrap();
    resume("x^2\nx^4\nx^6\n", &["--shard", "2/2"]).fails(2, "not a record of this input");

    resume("x^3\nx^4\nx^6\n", &[]).fails(0, "settled again: 1");
    let resumed = fs::read_to_string(&path).unwrap();
    assert_eq!(verdicts(&resumed), ["1 refuted", "2 proved", "3 proved"]);
    assert_eq!(resumed.lines().nth(1), marked.lines().nth(1));
}

/// Records of the first release do not hold their statements.
#[test]
fn frozen_results_resume_whole_and_never_answer_for_another_statement() {
    let (_folder, path) = temporary("results.jsonl");
    let (input, frozen) = (include_str!("frozen-batch/statements.txt"), include_str!("frozen-batch/results.jsonl"));
    let resumed = |input: &str| {
        fs::write(&path, frozen).unwrap();
        assert_eq!(soscert(&["batch", "-", "-o", &path, "--resume"], input).status, 0);
        let text = fs::read_to_string(&path).unwrap();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<Value>>()
    };
    let stored: Vec<Value> = frozen.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let same = resumed(&format!("{input}x^8\n"));
    assert_eq!(same.len(), stored.len() + 1);
    for (old, new) in stored.iter().zip(&same) {
        assert!(old.as_object().unwrap().iter().all(|(key, value)| new[key] == *value), "{old} became {new}");
    }
    let changed = resumed(&input.replace("x^2", "x^3"));
    for index in [0, 3] {
        assert_eq!(stored[index]["verdict"], "proved");
        assert_eq!(
            (&changed[index]["verdict"], &changed[index]["earlier"]["verdict"]),
            (&"refuted".into(), &"proved".into())
        );
    }
}

#[test]
fn a_second_batch_leaves_the_firsts_file_alone() {
    let (_folder, path) = temporary("results.jsonl");
    fs::write(&path, "held").unwrap();
    let first = fs::File::open(&path).unwrap();
    first.lock().unwrap();
    soscert(&["batch", "-", "-o", &path], "x^2").fails(2, "another batch");
    assert_eq!(fs::read_to_string(&path).unwrap(), "held");
}
