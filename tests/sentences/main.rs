//! First-order sentences: their readers, lifting, grounding and `dpcount lift`.

mod command;
mod interpreter;
mod known;
mod large;
mod properties;
mod random;
mod reading;

use dashu_ratio::RBig;
use dpcount::lift::{self, Sentence};
use dpcount::{Options, format};

fn read(text: &str) -> Sentence {
    format::sentence::read(text, "test")
        .unwrap_or_else(|error| panic!("{error} in\n{text}"))
        .sentence
}

fn options(exact: bool) -> Options {
    let mut options = Options::default();
    (options.exact, options.threads) = (exact, Some(1));
    options
}

/// A whole number, a decimal or `a/b`.
fn fraction(text: &str) -> RBig {
    match text.split_once('.') {
        Some((whole, places)) => format!("{whole}{places}/1{}", "0".repeat(places.len())).parse(),
        None => text.parse(),
    }
    .unwrap()
}

/// The exact count of a sentence that must be lifted.
fn exact(sentence: &Sentence) -> RBig {
    let outcome = lift::count(sentence, &options(true)).unwrap();
    assert_eq!(outcome.grounded, None);
    fraction(&outcome.answer.count.to_string())
}
