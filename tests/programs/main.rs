//! Logic programs: the language, its meaning, the random model, and the commands.

mod commands;
mod language;
mod meaning;
mod model;
mod worlds;

use dpcount::program::Inference;
use dpcount::{Error, Options, format};

/// Enough for any test but those of the limit itself.
const MAX_STEPS: u64 = 600_000;

fn infer_with(text: &str, options: &Options) -> Result<Inference, Error> {
    let mut program = format::program::read(text, "test.pl", &options.cancel)?;
    program.max_steps = MAX_STEPS;
    program.ground(options)?.infer(options)
}

fn one_thread() -> Options {
    let mut options = Options::default();
    options.threads = Some(1);
    options
}

fn infer(text: &str) -> Result<Inference, Error> {
    infer_with(text, &one_thread())
}
