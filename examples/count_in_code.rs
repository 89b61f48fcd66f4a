//! Builds a weighted formula in code and counts it: `cargo run --example count_in_code`.

use dpcount::{Error, Options, Problem, count};

const RAIN: i32 = 1;
const SPRINKLER: i32 = 2;

fn main() -> Result<(), Error> {
    let mut problem = Problem::new(2)?;
    problem.set_weights(RAIN as u32, "0.2".parse()?, "0.8".parse()?)?;
    problem.set_weights(SPRINKLER as u32, "0.3".parse()?, "0.7".parse()?)?;
    problem.add_clause(&[RAIN, SPRINKLER])?;

    let mut options = Options::default();
    println!("P(wet grass) = {}", count(&problem, &options)?.count);

    options.exact = true;
    println!("exactly {}", count(&problem, &options)?.count);
    Ok(())
}
