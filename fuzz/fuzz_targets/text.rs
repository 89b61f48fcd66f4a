//! Any archive in any encoding gives plain lines or an error.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(text) = dpcount::format::read_text(bytes, "fuzz") {
        assert!(text.is_empty() || text.ends_with('\n'));
        assert!(!text.contains(['\r', '\u{a0}', '\u{feff}', '\u{2212}']));
    }
});
