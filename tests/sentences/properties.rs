//! Random sentences, counted in five ways: by lifting, exactly and rounded; from the printed
//! functions; by grounding; and by trying every world.

use dpcount::Error;
use dpcount::lift::{self, Notation};

use crate::interpreter::Interpreter;
use crate::random::{Extra, Random};
use crate::{exact, fraction, options, read};

const MAX_BRUTE_FORCE_ATOMS: usize = 8;
const MAX_GROUNDED_ATOMS: usize = 24;
/// Sentences that take more to lift are left out, to keep the tests quick.
const LIFTING_BYTES: u64 = 1 << 19;

/// `DPCOUNT_SEEDS=FIRST..LAST` runs others.
fn seeds() -> std::ops::Range<u64> {
    let seeds = std::env::var("DPCOUNT_SEEDS").unwrap_or("0..80".into());
    let (first, last) = seeds.split_once("..").unwrap();
    first.parse().unwrap()..last.parse().unwrap()
}

/// The share of the sentences that were lifted.
fn check(extra: Extra) -> f64 {
    let (mut tried, mut lifted, mut compared, mut nonzero) = (0, 0, 0, 0);
    for seed in seeds() {
        let random = Random::new(seed, extra);
        let mut frugal = options(false);
        frugal.memory = Some(LIFTING_BYTES);
        let interpreter =
            match lift::functions(&read(&random.text([9, 9])), Notation::Text, &frugal) {
                Ok(functions) => Some(Interpreter::new(&functions)),
                Err(Error::Stopped(_)) => continue,
                Err(_) => None,
            };
        (tried, lifted) = (tried + 1, lifted + u32::from(interpreter.is_some()));
        for size in random.least[0]..=4 {
            let sizes = [size, ((seed as usize + 2 * size) % 5).max(random.least[1])];
            let (text, atoms) = (random.text(sizes), random.free_atoms(sizes));
            if atoms > MAX_GROUNDED_ATOMS {
                break;
            }
            let (sentence, case) = (read(&text), format!("seed {seed}:\n{text}\n"));
            let grounded = lift::count_grounded(&sentence, &options(true)).expect(&case).answer;
            let expected = fraction(&grounded.count.to_string());
            if atoms <= MAX_BRUTE_FORCE_ATOMS {
                assert_eq!(expected, random.brute_force(sizes), "{case}");
            }
            let Some(interpreter) = &interpreter else { continue };
            assert_eq!(exact(&sentence), expected, "{case}");
            assert_eq!(interpreter.count(&sizes[..random.domains]), expected, "{case}");
            let rounded = lift::count(&sentence, &options(false)).expect(&case).answer;
            let (got, wanted) = (rounded.count.to_f64(), expected.to_f64().value());
            assert!((got - wanted).abs() <= 1e-14 * wanted.abs(), "{got} in {case}");
            assert_eq!(rounded.satisfiable, grounded.satisfiable, "{case}");
            (compared, nonzero) = (compared + 1, nonzero + u32::from(wanted != 0.0));
        }
    }
    assert!(3 * nonzero > compared, "only {nonzero} of {compared} counts were not zero");
    assert!(2 * tried > seeds().count() as u32, "only {tried} sentences were small enough");
    f64::from(lifted) / f64::from(tried)
}

#[test]
fn two_variables_with_counting() {
    assert_eq!(check(Extra::Nothing), 1.0);
}

#[test]
fn counts_in_both_directions() {
    assert_eq!(check(Extra::Degrees), 1.0);
}

#[test]
fn many_cells() {
    assert_eq!(check(Extra::Cells), 1.0);
}

#[test]
fn linear_orders() {
    assert_eq!(check(Extra::Order), 1.0);
}

#[test]
fn more_variables() {
    let lifted = check(Extra::Variables);
    assert!((0.5..1.0).contains(&lifted), "{lifted}");
}
