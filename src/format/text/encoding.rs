//! Turns bytes as people save them into plain text. No byte is an error here, because a comment
//! may hold anything: a reader refuses what it cannot use, where it can name the line.

use std::io::{self, Read};

use super::{Source, invalid, peek};

const SAMPLE_BYTES: usize = 256;
const CHUNK_BYTES: u64 = 1 << 16;

/// `source` in UTF-8, if it was in UTF-16 or UTF-32, and otherwise as it was.
pub fn narrow(source: Source<'_>) -> io::Result<Source<'_>> {
    let (head, source) = peek(source, SAMPLE_BYTES)?;
    Ok(match Wide::detect(&head) {
        Some(wide) => Box::new(Narrowed { source, wide, ready: io::Cursor::default() }),
        None => source,
    })
}

/// An encoding whose units are `bytes` long.
#[derive(Clone, Copy)]
struct Wide {
    bytes: usize,
    big_endian: bool,
}

impl Wide {
    /// The encoding in which the text opens with a byte-order mark or is mostly ASCII.
    fn detect(head: &[u8]) -> Option<Self> {
        let all = [(4, false), (4, true), (2, false), (2, true)];
        let mut all = all.into_iter().map(|(bytes, big_endian)| Self { bytes, big_endian });
        let marked = all.clone().find(|wide| wide.units(head).next() == Some(0xfeff));
        let ascii = |wide: &Self| wide.units(head).filter(|unit| (1..0x80).contains(unit)).count();
        marked.or_else(|| all.find(|wide| 2 * ascii(wide) * wide.bytes > head.len()))
    }

    fn units(self, bytes: &[u8]) -> impl DoubleEndedIterator<Item = u32> {
        let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        bytes.chunks_exact(self.bytes).map(move |unit| match self.big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rfold(0, append),
        })
    }

    fn decode(self, bytes: &[u8]) -> String {
        let or_replacement = |found: Option<char>| found.unwrap_or(char::REPLACEMENT_CHARACTER);
        if self.bytes == 4 {
            return self.units(bytes).map(char::from_u32).map(or_replacement).collect();
        }
        let units = self.units(bytes).map(|unit| unit as u16);
        char::decode_utf16(units).map(Result::ok).map(or_replacement).collect()
    }
}

struct Narrowed<'a> {
    source: Source<'a>,
    wide: Wide,
    ready: io::Cursor<String>,
}

impl Read for Narrowed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            let mut chunk = Vec::new();
            self.source.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)?;
            let splits_a_pair = matches!(self.wide.units(&chunk).next_back(), Some(0xd800..0xdc00));
            if splits_a_pair {
                self.source.by_ref().take(self.wide.bytes as u64).read_to_end(&mut chunk)?;
            }
            if chunk.len() % self.wide.bytes != 0 {
                let bits = 8 * self.wide.bytes;
                return Err(invalid(format!("the UTF-{bits} text is cut off inside a character")));
            }
            self.ready = io::Cursor::new(self.wide.decode(&chunk));
        }
        self.ready.read(buffer)
    }
}

/// Whole lines as text in which every line end is `\n`, every blank is a space or a tab, and every
/// minus is `-`. Bytes that are not UTF-8 are read as Windows-1252.
pub fn normalize(mut bytes: Vec<u8>) -> String {
    unify_line_ends(&mut bytes);
    let is_odd = |byte: u8| matches!(byte, 0x0b | 0x0c | 0x1a | 0x80..);
    // Without an early exit, this loop is vectorised.
    let has_odd = bytes.iter().fold(false, |found, &byte| found | is_odd(byte));
    let text = String::from_utf8(bytes).unwrap_or_else(|error| from_mixed(error.as_bytes()));
    if !has_odd {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    let mut rest = text.as_str();
    while let Some(position) = rest.bytes().position(is_odd) {
        plain.push_str(&rest[..position]);
        let mut characters = rest[position..].chars();
        let odd = characters.next();
        rest = characters.as_str();
        plain.extend(odd.and_then(|odd| plain_form(&plain, odd, rest)));
    }
    plain + rest
}

fn unify_line_ends(bytes: &mut Vec<u8>) {
    let Some(first) = memchr::memchr(b'\r', bytes) else { return };
    let (mut kept, mut previous) = (first, 0);
    for position in first..bytes.len() {
        let byte = bytes[position];
        bytes[kept] = if byte == b'\r' { b'\n' } else { byte };
        kept += usize::from([previous, byte] != *b"\r\n");
        previous = byte;
    }
    bytes.truncate(kept);
}

fn plain_form(before: &str, odd: char, after: &str) -> Option<char> {
    let is_digit = |character: char| character.is_ascii_digit();
    // A dash in a name such as `10–20` is no minus.
    let signs_a_number =
        || !before.ends_with(is_digit) && after.trim_start_matches('.').starts_with(is_digit);
    match odd {
        // Byte-order marks, zero-width spaces, direction marks and DOS's end of file.
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{1a}' => None,
        '\u{2212}' => Some('-'),
        '\u{2010}'..='\u{2014}' | '\u{fe63}' | '\u{ff0d}' if signs_a_number() => Some('-'),
        _ if odd.is_whitespace() => Some(' '),
        _ => Some(odd),
    }
}

fn from_mixed(bytes: &[u8]) -> String {
    /// Where Windows-1252 differs from Latin-1: the bytes from 0x80 to 0x9f.
    const WINDOWS: [char; 32] = [
        '€', '�', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '�', 'Ž', '�', '�', '‘',
        '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '�', 'ž', 'Ÿ',
    ];
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x80..0xa0 => WINDOWS[usize::from(byte - 0x80)],
            _ => char::from(byte),
        }));
    }
    text
}
