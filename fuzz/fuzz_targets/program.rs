//! Any text gives a program or an error, and so does grounding it. Each query's text reads back as
//! itself, and a small ground program has probabilities from 0 to 1.

#![no_main]

use dpcount::Options;
use dpcount::format::program::{is_program, read};
use dpcount::program::Grounded;

const MAX_STEPS: u64 = 3_000;
const MOST_COUNTED_VARIABLES: u32 = 30;

fn ground(text: &str, options: &Options) -> Result<Grounded, dpcount::Error> {
    let mut program = read(text, "fuzz", &options.cancel)?;
    program.max_steps = MAX_STEPS;
    program.ground(options)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut options = Options::default();
    (options.threads, options.memory) = (Some(1), Some(256 << 20));
    is_program(text, "fuzz");
    let Ok(grounded) = ground(text, &options) else { return };

    for (atom, _) in grounded.queries.iter().take(2) {
        match ground(&format!("t(({atom})). query(t(_))."), &options) {
            Ok(again) => {
                let written = &again.queries[0].0;
                assert!([format!("t({atom})"), format!("t(({atom}))")].contains(written), "{atom}");
            }
            Err(error) => assert!(error.to_string().contains("limit"), "{atom}: {error}"),
        }
    }
    if grounded.problem.variables() <= MOST_COUNTED_VARIABLES {
        let inference = grounded.infer(&options).unwrap();
        for probability in inference.queries.iter().map(|it| &it.1).chain([&inference.probability])
        {
            assert!((0.0..1.0 + 1e-9).contains(&probability.to_f64()));
        }
    }
});
