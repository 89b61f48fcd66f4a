//! `dpcount experiment programs`, on tiny grids.

use std::fs;

use super::Desk;

const STUDY: &str = "
[programs.inference]
predicates = [2]
arity = [1, 2]
variables = [2]
constants = [9]
nodes = [3]
facts = [6, 12]
probabilistic_percent = [50]
repeats = 1

[[counter]]
name = 'dpcount'
";

#[test]
fn both_experiments_run_in_shards_and_report() {
    let desk = Desk::new();
    let line = "experiment programs --samples 2 --facts 30 --timeout 600 --out out";
    assert!(desk.expect(0, &format!("{line} --shard 1/2")).contains("3 of 6 runs are done"));
    assert!(desk.expect(0, line).contains("3 of 6 runs to make"));
    desk.refuses(1, &line.replace("30", "31"), "different study");

    let rows = desk.table("out/results.csv");
    let parts = Vec::from_iter(rows.iter().map(|row| row["part"].as_str()));
    assert_eq!(parts[2..], ["random query", "derived query", "drawing", "drawing"]);
    assert!(rows[4..].iter().all(|row| row["status"] == "solved" && !row["uniform"].is_empty()));
    assert!(desk.read("out/report.html").contains(&desk.read("out/drawing.svg")));
}

#[test]
fn a_row_has_its_stages_and_the_command_that_draws_its_program() {
    let desk = Desk::new();
    desk.write("study.toml", STUDY);
    desk.expect(0, "experiment study.toml --out out");
    let rows = desk.table("out/results.csv");
    assert!(rows.iter().all(|row| ["solved", "discarded"].contains(&row["status"].as_str())));
    let row =
        rows.iter().find(|row| row["probability"].parse::<f64>().is_ok_and(|it| it > 0.0)).unwrap();
    for stage in ["loading", "grounding", "counting"] {
        assert!(row[&format!("{stage}_seconds")].parse::<f64>().unwrap() > 0.0);
    }
    desk.write("again.pl", desk.expect(0, row["command"].trim_start_matches("dpcount ")));
    assert!(
        desk.expect(0, "infer again.pl --json").contains(&format!(":{}}}", row["probability"]))
    );
    assert_eq!(desk.table("out/inference.csv").len(), 4);
    assert!(
        ["facts", "structure"]
            .iter()
            .all(|plot| fs::exists(desk.path(&format!("out/{plot}.png"))).unwrap())
    );
}

#[test]
fn another_counter_is_read_as_problog_prints() {
    let desk = Desk::new();
    let counter = |script: &str| {
        format!(
            "{STUDY}[[counter]]\nname = 'other'\ncommand = ['sh', '-c', '{script}', '{{file}}']"
        )
    };
    desk.write("wrong.toml", counter("printf \"p0(c1):\\t0.12345678\\n\""));
    desk.refuses(1, "experiment wrong.toml --out wrong", "DISAGREE");
    assert_eq!(desk.table("wrong/results.csv")[1]["probability"], "0.12345678");

    desk.write("refusing.toml", counter("echo NonGroundProbabilisticClause; exit 1"));
    desk.expect(0, "experiment refusing.toml --out refusing");
    assert!(
        desk.table("refusing/inference.csv").iter().all(|row| row["discarded"] == row["programs"])
    );
}

#[test]
fn flags_and_grids_are_checked() {
    let desk = Desk::new();
    let text = desk.expect(0, "experiment programs --problog --dry-run");
    assert!(text.starts_with("# 900 runs") && text.contains("ddnnf"), "{text}");
    desk.refuses(2, "experiment programs --density 2 --dry-run", "`[generate]`");
    desk.refuses(2, "experiment delta --facts 5 --dry-run", "logic programs");
    desk.refuses(2, "experiment programs --facts 4000000000 --dry-run", "75%");
    desk.write("deep.toml", STUDY.replace("nodes = [3]", "nodes = [99]"));
    desk.refuses(1, "experiment deep.toml --dry-run", "64 nodes");
}
