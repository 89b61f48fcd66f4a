//! Reads a formula once and counts it under several assumptions:
//! `cargo run --example assumptions`.

use dpcount::format::{ReadOptions, read};
use dpcount::{Error, Options, count};

fn main() -> Result<(), Error> {
    let text = include_str!("sprinkler.cnf");
    let problem = read(text.as_bytes(), "sprinkler.cnf", &ReadOptions::default())?.problem;
    let weight_of = |literals: &[i32]| {
        let mut options = Options::default();
        options.assumptions = literals.to_vec();
        count(&problem, &options).map(|answer| answer.count.to_f64())
    };

    let wet = weight_of(&[])?;
    for (event, literals) in [("rain", &[1][..]), ("sprinkler", &[2]), ("both", &[1, 2])] {
        println!("P({event} | wet grass) = {:.4}", weight_of(literals)? / wet);
    }
    Ok(())
}
