//! Any text gives a weight or an error, and a weight prints as itself.

#![no_main]

use dpcount::Weight;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(weight) = text.parse::<Weight>() else { return };
    assert!(!weight.to_f64().is_nan());
    match weight.to_string().parse::<Weight>() {
        Ok(again) => assert_eq!(again, weight),
        Err(error) => assert!(error.to_string().contains("limit"), "{error}"),
    }
});
