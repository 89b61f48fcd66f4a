//! Sums over cubes against brute force, whatever happens to the records.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::record::{Event, Split};
use super::*;
use crate::count::count;
use crate::limits::Cancel;
use crate::testing::{assert_close, assuming, brute_force, formula_of, random_problem, rng};

const LONG: Duration = Duration::from_secs(3600);

/// Lines of JSON, as a folder would hold them.
#[derive(Default)]
struct Lines(Vec<String>);

impl Journal for Lines {
    type Error = Error;

    fn write(&mut self, record: &Record) -> Result<(), Error> {
        self.0.push(serde_json::to_string(record).unwrap());
        Ok(())
    }
}

impl Lines {
    fn resumed<'a>(&self, problem: &'a Problem, options: &'a Options) -> Cubes<'a> {
        let mut cubes = Cubes::new(problem, options).unwrap();
        self.0.iter().for_each(|line| cubes.read(serde_json::from_str(line).unwrap()).unwrap());
        cubes
    }
}

fn options_for(seed: u64) -> Options {
    Options {
        exact: seed.is_multiple_of(3),
        marginals: seed % 4 == 1,
        mpe: seed % 4 == 2,
        assumptions: [1, -2][..(seed % 7 / 3) as usize].to_vec(),
        threads: Some(1 + seed as usize % 3),
        seed,
        ..Options::default()
    }
}

fn assert_right(got: Answer, problem: &Problem, options: &Options) {
    let (plain, seed) = (count(problem, options).unwrap(), options.seed);
    let problem = assuming(problem, &options.assumptions);
    assert_close(got.count.to_wide(), brute_force(&formula_of(&problem)).to_wide(), seed);
    assert_eq!(
        (got.count.exact(), got.satisfiable),
        (plain.count.exact(), plain.satisfiable),
        "{seed}"
    );
    match (got.marginals, plain.marginals) {
        (Some(Ok(got)), Some(Ok(plain))) => {
            let is_close = |(got, plain): (&(u32, f64), &(u32, f64))| {
                got.0 == plain.0
                    && approx::relative_eq!(got.1, plain.1, epsilon = 1e-12, max_relative = 1e-8)
            };
            assert!(got.len() == plain.len() && got.iter().zip(&plain).all(is_close), "{seed}");
        }
        (got, plain) => assert_eq!(got, plain, "{seed}"),
    }
    match (got.mpe, plain.mpe) {
        (Some(Ok(got)), Some(Ok(plain))) => {
            let weight = brute_force(&formula_of(&assuming(&problem, &got.literals)));
            assert_close(weight.to_wide(), plain.weight.to_wide(), seed);
            assert_close(got.weight.to_wide(), plain.weight.to_wide(), seed);
        }
        (got, plain) => assert_eq!(got.map(Result::err), plain.map(Result::err), "{seed}"),
    }
}

fn in_pieces(problem: &Problem, options: &Options, pieces: usize) -> Lines {
    let (mut cubes, mut lines) = (Cubes::new(problem, options).unwrap(), Lines::default());
    let dealt = cubes.divide(pieces, &mut lines).unwrap();
    cubes.count(&dealt, LONG, &mut lines).unwrap();
    lines
}

#[test]
fn cubes_add_up_to_every_kind_of_answer() {
    let mut counted = 0;
    for seed in 0..300 {
        let (problem, options) = (random_problem(seed, 10), options_for(seed));
        let mut cubes = in_pieces(&problem, &options, 5).resumed(&problem, &options);
        assert_right(cubes.answer().unwrap(), &problem, &options);
        counted += cubes.standing().counted;
    }
    assert!(counted > 1200, "{counted}");
}

/// Two processes count it all, and the second starts by splitting on another variable.
#[test]
fn records_may_be_lost_repeated_and_at_odds() {
    let mut gaps = 0;
    for seed in 0..150 {
        let (problem, options, rng) = (random_problem(seed, 9), options_for(seed), &mut rng(seed));
        let mut lines = in_pieces(&problem, &options, 4);
        let mut rival = Cubes::new(&problem, &options).unwrap();
        if let Some(var) = rival.question.mentioned().last() {
            let event = Event::Split(Split { variable: var.number() as i32, share: 0.5 });
            rival.ledger.write(Record { cube: Vec::new(), event }, &mut lines).unwrap();
        }
        rival.count(WHOLE, LONG, &mut lines).unwrap();
        lines.0.extend_from_within(..lines.0.len() / 2);
        lines.0.retain(|_| rng.random_bool(0.6));
        lines.0.shuffle(rng);

        let mut cubes = lines.resumed(&problem, &options);
        let total = brute_force(&formula_of(&assuming(&problem, &options.assumptions)));
        let leaves = cubes.ledger.tree.leaves(WHOLE);
        let bound = cubes.question.lower_bound(&leaves.counted);
        assert!(bound.is_none_or(|bound| !bound.to_wide().exceeds(total.to_wide())), "{seed}");
        gaps += usize::from(cubes.answer().is_none());
        cubes.count(WHOLE, LONG, &mut lines).unwrap();
        assert_right(cubes.answer().unwrap(), &problem, &options);
    }
    assert!((30..140).contains(&gaps), "{gaps}");
}

/// Both sides of the hidden variable 2 have every assignment of the shown one.
#[test]
fn a_hidden_variable_that_is_not_defined_splits_nothing() {
    let (mut problem, options) = (Problem::new(3).unwrap(), Options::default());
    problem.add_clause(&[1, 2, 3]).unwrap();
    problem.show(&[1]).unwrap();
    let mut cubes = in_pieces(&problem, &options, 8).resumed(&problem, &options);
    assert_eq!(
        (cubes.standing().counted, cubes.answer().unwrap().count.to_string()),
        (2, "2".into())
    );
}

#[test]
fn a_cube_that_was_started_and_never_ended_is_split() {
    let (problem, options) =
        (random_problem(1, 10), Options { threads: Some(1), ..Options::default() });
    let mut lines = Lines(vec![r#"{"cube":[],"event":"started"}"#.into()]);
    let mut cubes = lines.resumed(&problem, &options);
    cubes.count(WHOLE, LONG, &mut lines).unwrap();
    assert_eq!(cubes.standing().counted, 2);
    assert_right(cubes.answer().unwrap(), &problem, &options);
}

#[test]
fn splits_are_recorded_before_the_last_is_made() {
    struct Interrupting(Cancel, usize);
    impl Journal for Interrupting {
        type Error = Error;

        fn write(&mut self, _: &Record) -> Result<(), Error> {
            self.0.cancel();
            self.1 += 1;
            Ok(())
        }
    }
    let (mut problem, options) =
        (Problem::new(12).unwrap(), Options { threads: Some(1), ..Options::default() });
    problem.add_clause(&Vec::from_iter(1..=12)).unwrap();
    let journal = &mut Interrupting(options.cancel.clone(), 0);
    assert!(Cubes::new(&problem, &options).unwrap().divide(100, journal).is_err());
    assert_eq!(journal.1, SPLITS_A_THREAD);
}

#[test]
fn a_record_of_another_query_is_refused() {
    let (mut problem, options) = (Problem::new(3).unwrap(), Options::default());
    problem.add_clause(&[1, 2]).unwrap();
    let counted = r#""event":"counted","satisfiable":true,"method":"","width":0,"seconds":0"#;
    for (record, cause) in [
        (r#""cube":[1,-1],"event":"started""#.to_owned(), "twice"),
        (r#""cube":[0],"event":"started""#.into(), "variable 0"),
        (r#""cube":[3],"event":"started""#.into(), "variable 3"),
        (r#""cube":[-2147483648],"event":"started""#.into(), "variable 2147483648"),
        (r#""cube":[1],"event":"split","variable":1,"share":0.5"#.into(), "twice"),
        (r#""cube":[],"event":"split","variable":-1,"share":0.5"#.into(), "positive"),
        (format!(r#""cube":[],"count":"1.5p2",{counted}"#), "does not answer"),
        (format!(r#""cube":[],"count":"-6",{counted}"#), "does not answer"),
        (format!(r#""cube":[],"count":"6","marginals":[1,1,1],{counted}"#), "does not answer"),
    ] {
        let record = serde_json::from_str(&format!("{{{record}}}")).unwrap();
        let refusal = Cubes::new(&problem, &options).unwrap().read(record).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
