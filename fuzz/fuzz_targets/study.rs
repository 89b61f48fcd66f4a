//! Any text gives a study or an error, and a valid study survives being written and read again.

#![no_main]

// Studies belong to the program rather than the library, and this uses only their parser.
#[allow(unused)]
#[path = "../../src/experiment/study/mod.rs"]
mod study;

use study::Study;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(study) = Study::parse(text)
        && study.check().is_ok()
    {
        assert_eq!(Study::parse(&toml::to_string(&study).unwrap()).unwrap(), study);
    }
});
