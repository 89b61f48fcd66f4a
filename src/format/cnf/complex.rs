//! The ways to write a complex weight.

/// The real and the imaginary part of a text such as `0.5-1/4i`, `1e-3+-2i` or `-i`, each still a text.
/// Nothing unless it ends in `i`, or in `j` as Python's numbers do.
pub fn split(text: &str) -> Option<[String; 2]> {
    let text = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text);
    let text = text.strip_suffix(['i', 'I', 'j', 'J'])?.replace('\u{2212}', "-");
    let ends_number =
        |at: usize| text[..at].ends_with(|last: char| last.is_ascii_digit() || last == '.');
    let middle = text.match_indices(['+', '-']).map(|(at, _)| at).find(|&at| ends_number(at));
    let (real, imaginary) = middle.map_or(("0", &text[..]), |at| text.split_at(at));
    let imaginary = imaginary.strip_prefix('+').unwrap_or(imaginary);
    Some([
        real.into(),
        if matches!(imaginary, "" | "-") { format!("{imaginary}1") } else { imaginary.into() },
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_at_the_sign_between_the_parts() {
        for (text, parts) in [
            ("0.55-1.1i", ["0.55", "-1.1"]),
            ("-1/4+3/4i", ["-1/4", "3/4"]),
            ("1e-3+-2E+2i", ["1e-3", "-2E+2"]),
            ("(1.−2j)", ["1.", "-2"]),
            ("-2e-1i", ["0", "-2e-1"]),
            ("3-i", ["3", "-1"]),
            ("i", ["0", "1"]),
        ] {
            assert_eq!(split(text), Some(parts.map(String::from)), "{text}");
        }
        assert_eq!(split("1e-3"), None);
    }
}
