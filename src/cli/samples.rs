//! Prints samples. Their text can be fifty times their size, so it goes out in pieces.

use dpcount::Samples;

use super::Failure;
use super::output::{json_line, print};

/// The bytes that are written at a time.
const PIECE: usize = 1 << 16;
/// A literal with what comes before it, padded so that one copy of a fixed size writes any.
const WORD: usize = 16;

struct Punctuation {
    open: &'static str,
    /// Before the first literal, and before each later one.
    lead: &'static str,
    separator: &'static str,
    close: &'static str,
    /// Between two samples.
    between: &'static str,
}

/// A `v … 0` line for each.
pub fn print_lines(samples: &Samples) -> Result<(), Failure> {
    print_all(
        samples,
        &Punctuation { open: "v", lead: " ", separator: " ", close: " 0\n", between: "" },
    )
}

/// Prints an object, with the samples as one more field.
pub fn print_in_json(samples: &Samples, object: &impl serde::Serialize) -> Result<(), Failure> {
    let line = json_line(object)?;
    let (fields, end) = line.split_at(line.rfind('}').expect("it is an object"));
    print(format!("{fields},\"samples\":["))?;
    print_all(
        samples,
        &Punctuation { open: "[", lead: "", separator: ",", close: "]", between: "," },
    )?;
    print(format!("]{end}"))
}

fn print_all(samples: &Samples, marks: &Punctuation) -> Result<(), Failure> {
    let words = |(place, variable): (usize, &u32)| {
        ["-", ""].map(|sign| {
            let text = format!(
                "{}{sign}{variable}",
                if place == 0 { marks.lead } else { marks.separator }
            );
            let mut word = [0; WORD];
            word[..text.len()].copy_from_slice(text.as_bytes());
            (word, text.len() as u8)
        })
    };
    let words = Vec::from_iter(samples.variables().iter().enumerate().map(words));
    let (mut text, mut line) = (Vec::new(), vec![0; WORD * words.len()]);
    for (number, sample) in samples.iter().enumerate() {
        let length = sample.zip(&words).fold(0, |end, (literal, words)| {
            let (word, length) = &words[usize::from(literal > 0)];
            line[end..][..WORD].copy_from_slice(word);
            end + usize::from(*length)
        });
        let between = if number == 0 { "" } else { marks.between };
        for part in
            [between.as_bytes(), marks.open.as_bytes(), &line[..length], marks.close.as_bytes()]
        {
            text.extend_from_slice(part);
        }
        if text.len() >= PIECE {
            print(&text)?;
            text.clear();
        }
    }
    print(text)
}
