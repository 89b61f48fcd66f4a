//! A count with a checkpoint gives the plain run's answer, however it is stopped and shared out.

use std::fs;
use std::io::Write;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::Desk;
use super::slurm::login_node;

/// Search in a test build takes some seconds on the larger formula.
const SLOW: &str = "count slow.cnf --engine search --exact --json --threads 2";
const QUICK: &str = "count quick.cnf --exact --json";
const JOURNAL: &str = "saved/journal/1-of-1.jsonl";

fn with_formulas(desk: Desk) -> Desk {
    for (name, variables) in [("quick.cnf", 24), ("slow.cnf", 46)] {
        let line = format!("generate --variables {variables} --density 2 --seed 1");
        desk.write(name, desk.command(&line).output().unwrap().stdout);
    }
    desk
}

#[track_caller]
fn json(desk: &Desk, code: i32, line: &str) -> Value {
    let printed = desk.expect(code, line);
    serde_json::from_str(printed.lines().next().unwrap()).unwrap()
}

fn records(desk: &Desk, file: &str, event: &str) -> usize {
    let text = fs::read_to_string(desk.path(file)).unwrap_or_default();
    text.matches(&format!(r#""event":"{event}""#)).count()
}

fn spawn(desk: &Desk, line: &str) -> Child {
    desk.command(line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

fn number(text: &Value) -> f64 {
    text.as_str().unwrap().parse::<dpcount::Weight>().unwrap().to_f64()
}

#[test]
fn kills_at_random_moments_lose_nothing() {
    let (desk, rng) = (with_formulas(Desk::new()), &mut ChaCha8Rng::seed_from_u64(0));
    let plain = json(&desk, 0, "count slow.cnf --exact --json");
    let line = format!("{SLOW} --checkpoint saved --cube-seconds 0.1");
    for _ in 0..6 {
        // Each run gets as far as a new record, however slow the machine is.
        let (length, mut run) =
            (|| fs::read(desk.path(JOURNAL)).map_or(0, |it| it.len()), spawn(&desk, &line));
        let before = length();
        while length() == before && run.try_wait().unwrap().is_none() {
            sleep(Duration::from_millis(5));
        }
        sleep(Duration::from_millis(rng.random_range(0..400)));
        run.kill().unwrap();
        run.wait().unwrap();
    }
    assert_eq!(json(&desk, 0, &line)["count"], plain["count"]);
    let (counted, splits) = (records(&desk, JOURNAL, "counted"), records(&desk, JOURNAL, "split"));
    assert!(
        splits > 0 && counted == splits + 1,
        "a cube was counted twice: {counted} for {splits}"
    );
}

#[test]
fn shards_may_run_in_any_order_and_twice_over() {
    let desk = with_formulas(Desk::new());
    for (flags, folder) in [("", "a"), ("--marginals --mpe", "b"), ("--task mc --assume=-3", "c")] {
        let plain = json(&desk, 0, &format!("{QUICK} {flags}"));
        let shard = |shard| {
            json(&desk, 0, &format!("{QUICK} {flags} --checkpoint {folder} --shard {shard}"))
        };
        for early in ["3/3", "1/3", "3/3", "2/5"].map(shard) {
            assert_eq!(early["status"], "UNKNOWN");
            assert!(early["cubes_left"].as_u64().unwrap() > 0);
            assert!(number(&early["lower_bound"]) <= number(&plain["count"]));
        }
        for whole in ["2/3", "1/3"].map(shard) {
            assert_eq!(
                (&whole["count"], &whole["mpe"]["weight"]),
                (&plain["count"], &plain["mpe"]["weight"])
            );
            for (variable, share) in plain["marginals"].as_object().into_iter().flatten() {
                let got = whole["marginals"][variable].as_f64().unwrap();
                assert!((got - share.as_f64().unwrap()).abs() < 1e-9, "{variable}");
            }
        }
    }
}

#[test]
fn shards_may_all_start_at_once() {
    let desk = with_formulas(Desk::new());
    let line = format!("{QUICK} --checkpoint saved");
    let shards =
        [1, 2, 3, 4].map(|shard| spawn(&desk, &format!("{line} --shard {shard}/4 --seed {shard}")));
    assert!(shards.into_iter().all(|shard| shard.wait_with_output().unwrap().status.success()));
    assert_eq!(json(&desk, 0, &line)["count"], json(&desk, 0, QUICK)["count"]);
    assert!(!desk.path(JOURNAL).exists(), "the shards left cubes");
}

#[test]
fn a_torn_record_or_a_gap_is_counted_again() {
    let desk = with_formulas(Desk::new());
    let (line, file) = (format!("{QUICK} --checkpoint saved"), "saved/journal/1-of-2.jsonl");
    ["1/2", "2/2"].iter().for_each(|shard| _ = desk.expect(0, &format!("{line} --shard {shard}")));
    let text = desk.read(file);
    let first = text.lines().find(|record| record.contains("counted")).unwrap();
    desk.write(file, text.replace(&format!("{first}\n"), "").trim_end());
    assert_eq!(json(&desk, 0, &format!("{line} --shard 2/2"))["cubes_left"], 2);
    assert_eq!(json(&desk, 0, &line)["count"], json(&desk, 0, QUICK)["count"]);

    let mut journal = fs::File::options().append(true).open(desk.path(JOURNAL)).unwrap();
    writeln!(journal, r#"{{"cube":[99],"event":"started"}}"#).unwrap();
    let place = format!(
        "1-of-1.jsonl:{}: the formula does not mention variable 99",
        desk.read(JOURNAL).lines().count()
    );
    desk.refuses(1, &line, &place);
}

#[test]
fn a_stopped_run_prints_what_it_has_proved() {
    let desk = Desk::new();
    // Variable 401 satisfies every clause, and its other side is beyond any method.
    let hard = desk.expect(0, "generate --variables 400 --density 2 --seed 1");
    let clauses = hard.lines().filter(|line| !line.starts_with(['c', 'p', 'w']));
    let clauses: Vec<String> = clauses.map(|clause| format!("401 {clause}\n")).collect();
    desk.write("hard.cnf", format!("p cnf 401 {}\n{}", clauses.len(), clauses.concat()));
    let line = "count hard.cnf --checkpoint saved --timeout 1.5 --threads 2";
    assert!(!desk.expect(3, line).contains("lower-bound"));
    desk.write(JOURNAL, concat!(r#"{"cube":[],"event":"split","variable":401,"share":0.5}"#, "\n"));
    let bound = (dashu_int::UBig::ONE << 400).to_string();
    desk.refuses(3, line, &format!("c o time ran out\nc o lower-bound {bound}\ns UNKNOWN\n"));
    assert_eq!(json(&desk, 3, &format!("{line} --json"))["lower_bound"], bound);
}

#[test]
fn a_folder_of_anything_else_is_refused() {
    let desk = with_formulas(Desk::new());
    desk.expect(0, "count quick.cnf --checkpoint saved");
    desk.write("same.cnf", format!("c another comment\n{}", desk.read("quick.cnf")));
    desk.expect(0, "count same.cnf --checkpoint saved --engine add --seed 3");
    desk.write("other.cnf", desk.read("quick.cnf").replacen("\n-", "\n", 1));
    desk.refuses(1, "count other.cnf --checkpoint saved", "a different formula: `checksum` was");
    for (flag, key) in
        [("--exact", "exact"), ("--assume 1", "assume"), ("--mpe", "mpe"), ("--task mc", "exact")]
    {
        desk.refuses(
            1,
            &format!("count quick.cnf --checkpoint saved {flag}"),
            &format!("a different query: `{key}`"),
        );
    }
    desk.refuses(1, "experiment delta --out saved", "is not that of a study");
    desk.write(
        "saved/manifest.json",
        desk.read("saved/manifest.json").replace(r#""format": 1"#, r#""format": 2"#),
    );
    desk.refuses(1, "count quick.cnf --checkpoint saved", "is not that of a count in format 1");
    desk.write("mine/journal", "dear diary");
    desk.refuses(1, "count quick.cnf --checkpoint mine", "its journal is in the way");
    desk.refuses(2, "count quick.cnf --shard 1/2", "need --checkpoint");
    desk.refuses(2, "count - --checkpoint new --slurm", "needs the formula in a file");
}

/// Half of it was counted when the folder was stored.
#[test]
fn a_folder_in_format_1_opens() {
    let desk = Desk::new();
    for name in [
        "formula.cnf",
        "saved/manifest.json",
        "saved/journal/deal-2.json",
        "saved/journal/1-of-2.jsonl",
    ] {
        desk.write(name, fs::read(format!("tests/studies/stored/checkpoint-1/{name}")).unwrap());
    }
    let line = "count formula.cnf --marginals --mpe --json";
    let resumed = json(&desk, 0, &format!("{line} --checkpoint saved --shard 2/2"));
    let plain = json(&desk, 0, line);
    approx::assert_relative_eq!(
        number(&resumed["count"]),
        number(&plain["count"]),
        max_relative = 1e-9
    );
    assert_eq!(resumed["mpe"]["literals"], plain["mpe"]["literals"]);
}

#[test]
fn each_submission_splits_the_cubes_that_outlasted_their_job() {
    let desk = with_formulas(login_node());
    let submit = || {
        let mut command = desk.command(&format!("{QUICK} --checkpoint saved --slurm=2 --detach"));
        assert!(
            command.env_clear().env("PATH", desk.path("bin")).output().unwrap().status.success()
        );
        serde_json::from_str::<Vec<Value>>(&desk.read("saved/journal/deal-2.json")).unwrap()
    };
    let first = submit();
    desk.write(
        "saved/journal/1-of-2.jsonl",
        format!("{{\"cube\":{},\"event\":\"started\"}}\n", first[0]),
    );
    assert_eq!(submit(), first, "the array is still running");
    fs::remove_file(desk.path("queue-local")).unwrap();
    let second = submit();
    assert!(second.len() == first.len() + 1 && !second.contains(&first[0]));
    assert_eq!(desk.read("submissions").lines().count(), 2);
}

#[test]
#[ignore = "it needs Slurm, which .ci/slurm starts"]
fn a_slurm_job_array_gives_the_same_count() {
    let desk = with_formulas(Desk::new());
    let query = format!("{QUICK} --assume=-3 --assume 5 --mpe");
    let folder = "it's;$(odd)%j";
    let shared =
        json(&desk, 0, &format!("{query} --checkpoint {folder} --slurm=3 --sbatch=--chdir=/"));
    let plain = json(&desk, 0, &query);
    assert_eq!(
        (&shared["count"], &shared["mpe"]["weight"]),
        (&plain["count"], &plain["mpe"]["weight"])
    );
    assert!(records(&desk, &format!("{folder}/journal/3-of-3.jsonl"), "counted") > 0);
}
