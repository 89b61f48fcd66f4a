//! Each built-in study, on a tiny grid.

use std::collections::BTreeSet;
use std::fs;

use super::{Desk, Row};

/// Runs a study, checks that it solves everything and draws these plots, and gives its rows.
fn study(desk: &Desk, line: &str, plots: &[&str]) -> Vec<Row> {
    desk.expect(0, &format!("experiment {line} --timeout 600 --out out"));
    let report = desk.read("out/report.html");
    assert_eq!(report.matches("<svg").count(), plots.len());
    for plot in plots {
        assert!(report.contains(&desk.read(&format!("out/{plot}.svg"))));
        assert!(fs::read(desk.path(&format!("out/{plot}.png"))).unwrap().starts_with(b"\x89PNG"));
    }
    let rows = desk.table("out/results.csv");
    assert!(rows.iter().all(|row| row["status"] == "solved"), "{rows:?}");
    rows
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("no {column} in {row:?}"))
}

#[test]
fn treewidth_falls_with_rho_and_satisfiability_with_density() {
    let desk = Desk::new();
    let line = "treewidth --variables 16 --clause-width 3 --density 0.8,12 --rho 0,1 --repeats 3";
    let rows = study(&desk, line, &["width", "satisfiable", "satisfiable-density"]);
    assert!(rows.iter().all(|row| (row["satisfiable"] == "true") == (row["density"] == "0.8")));
    let summary = desk.table("out/summary.csv");
    assert!(number(&summary[0], "mean width") > number(&summary[1], "mean width"));
    assert_eq!(summary[0]["satisfiable (%)"], "50");
}

#[test]
fn density_fits_each_engine() {
    let desk = Desk::new();
    let line = "density --variables 16 --density 1.9 --rho 0,0.5,1 --repeats 2";
    assert_eq!(study(&desk, line, &["density", "width"]).len(), 3 * 2 * 3);
    let fits = desk.table("out/fits.csv");
    assert_eq!(Vec::from_iter(fits.iter().map(|fit| &fit["counter"])), ["add", "search", "auto"]);
    for fit in &fits {
        approx::assert_abs_diff_eq!(
            number(fit, "α").exp(),
            number(fit, "base e^α"),
            epsilon = 0.01
        );
    }
}

#[test]
fn weights_shrink_the_diagrams_of_a_fixed_formula() {
    for name in ["delta", "epsilon"] {
        let desk = Desk::new();
        let rows =
            study(&desk, &format!("{name} --variables 16 --{name} 0,1 --repeats 3"), &[name]);
        for pair in rows.chunks(2) {
            assert_eq!(
                (&pair[0]["seed"], &pair[0]["width"]),
                (&pair[1]["seed"], &pair[1]["width"])
            );
            assert!(number(&pair[0], "peak_add_leaves") > number(&pair[1], "peak_add_leaves"));
        }
        let medians = desk.table(&format!("out/{name}.csv"));
        assert!(number(&medians[1], "fall in total nodes") > 1.0);
    }
}

#[test]
fn redundancy_skips_impossible_cells_and_rows_can_be_drawn_again() {
    let desk = Desk::new();
    let line = "redundancy --variables 10 --delta 0,0.6 --epsilon 0,0.6 --repeats 1";
    let rows = study(&desk, line, &["redundancy"]);
    assert_eq!(rows.len(), 3);

    let flags = format!("--variables 10 --density 2.2 --epsilon 0.6 --seed {}", rows[1]["seed"]);
    desk.write("again.cnf", desk.expect(0, &format!("generate {flags} --satisfiable")));
    let answer = desk.expect(0, "count again.cnf --engine add --no-simplify --threads 1");
    assert!(answer.contains(&format!("prec-sci {}\n", rows[1]["count"])), "{answer}");
}

#[test]
fn heuristics_ranks_every_configuration() {
    let desk = Desk::new();
    desk.expect(0, "generate --variables 8 --density 1 --out files/sparse");
    desk.expect(0, "generate --variables 8 --density 2 --out files/dense");
    let plots = ["cactus", "clusterings", "orders", "mavc"];
    let rows = study(&desk, "heuristics --instances files", &plots);
    assert!(rows.iter().all(|row| number(row, "plan_width") == number(row, "width")));
    let ranking = desk.table("out/ranking.csv");
    assert_eq!(BTreeSet::from_iter(ranking.iter().map(|row| &row["counter"])).len(), 246);
    assert!(ranking.is_sorted_by_key(|row| number(row, "PAR-2 (s)")));
    let families = desk.table("out/families.csv");
    assert_eq!((families.len(), families[0]["folder"].as_str()), (2 * 246, "dense"));
}
