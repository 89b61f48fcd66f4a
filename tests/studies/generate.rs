//! Random instances from the command line.

use std::fs;

use super::Desk;

/// These files must never change: a seed is promised the same bytes in every release.
#[test]
fn seeds_give_their_golden_files() {
    for golden in [
        include_str!("golden/uniform.cnf"),
        include_str!("golden/biased.cnf"),
        include_str!("golden/redrawn.cnf"),
    ] {
        let command = golden.lines().nth(1).unwrap().strip_prefix("c dpcount ").unwrap();
        assert_eq!(Desk::new().expect(0, command), golden);
    }
}

#[test]
fn the_text_and_the_problem_have_one_count() {
    use dpcount::generate::{Parameters, generate};

    let mut options = dpcount::Options::default();
    options.exact = true;
    let instance = generate(&Parameters::new(12, 2.into())).unwrap();
    let read = dpcount::format::read(instance.to_string().as_bytes(), "", &Default::default());
    let [drawn, read] = [instance.to_problem(), read.unwrap().problem]
        .map(|problem| dpcount::count(&problem, &options).unwrap().count);
    assert!(drawn == read && !drawn.is_zero());
}

#[test]
fn many_instances_have_consecutive_seeds_and_replace_no_file() {
    let (desk, flags) = (Desk::new(), "generate --variables 100 --density 0.29");
    let many = format!("{flags} --seed 5 --count 3 --out many");
    desk.expect(0, &many);
    assert_eq!(fs::read_dir(desk.path("many")).unwrap().count(), 3);
    let last = "many/n100-mu0.29-k3-rho0-d0-e0-s7.cnf";
    assert_eq!(desk.read(last), desk.expect(0, &format!("{flags} --seed 7")));
    assert!(desk.read(last).contains("\np cnf 100 29\n"));

    desk.expect(0, &many);
    desk.write(last, "mine");
    desk.refuses(1, &many, "exists with other contents");
    assert_eq!(desk.read(last), "mine");
}

#[test]
fn impossible_requests_say_why() {
    for (code, flags, cause) in [
        (2, "--density 1 --clause-width 8", "κ = 8"),
        (2, "--density 1 --delta 0.6 --epsilon 0.5", "δ + ε"),
        (2, "--density -1", "μ = -1"),
        (2, "--density 1 --count 2", "--out"),
        (1, "--density 30 --satisfiable --max-draws 9", "after 9 draws"),
    ] {
        Desk::new().refuses(code, &format!("generate --variables 8 {flags}"), cause);
    }
}
