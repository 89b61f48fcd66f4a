//! Shows decision diagrams shrinking as δ, the share of variables whose weights are 0 and 1, rises:
//! `cargo run --release --example delta_sweep`.

use dpcount::generate::{Parameters, generate};
use dpcount::{Engine, Error, Options, count};

fn main() -> Result<(), Error> {
    // Simplification would remove those variables before any diagram saw them.
    let mut options = Options::default();
    options.engine = Engine::Add;
    options.simplify = false;

    // The seed stays the same, so the clauses do too, and only the weights change.
    let mut parameters = Parameters::new(40, "2.2".parse()?);
    println!("delta  peak nodes  peak leaves");
    for delta in ["0", "0.2", "0.4", "0.6", "0.8", "1"] {
        parameters.delta = delta.parse()?;
        let problem = generate(&parameters)?.to_problem();
        let sizes = count(&problem, &options)?.diagrams.unwrap_or_default();
        println!("{delta:>5}  {:>10}  {:>11}", sizes.peak_nodes, sizes.peak_leaves);
    }
    Ok(())
}
