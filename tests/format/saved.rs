//! The ways in which people save a text.

use std::io::Write;

/// Every form that [`saved`] knows.
pub const FORMS: [&str; 20] = [
    "utf8",
    "bom",
    "latin1",
    "utf16",
    "utf16-le-bare",
    "utf16-be",
    "utf16-be-bare",
    "utf32",
    "crlf",
    "cr",
    "unterminated",
    "dos-end",
    "gzip",
    "xz",
    "bzip2",
    "zstd",
    "gzip-in-two",
    "xz-in-two",
    "bzip2-in-two",
    "zstd-in-two",
];

pub fn saved(text: &str, form: &str) -> Vec<u8> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    match form {
        _ if !FORMS.contains(&form) => panic!("unknown form {form}"),
        "utf8" => text.into(),
        "bom" => format!("\u{feff}{text}").into(),
        "latin1" => text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        "utf16" => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "utf16-le-bare" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "utf16-be" => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        "utf16-be-bare" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        "utf32" => marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
        "crlf" => text.replace('\n', "\r\n").into(),
        "cr" => text.replace('\n', "\r").into(),
        "unterminated" => text.trim_end().into(),
        "dos-end" => format!("{text}\x1a").into(),
        _ => match form.strip_suffix("-in-two") {
            Some(codec) => {
                let (first, second) = text.as_bytes().split_at(text.len() / 2);
                [packed(first, codec), packed(second, codec)].concat()
            }
            None => packed(text.as_bytes(), form),
        },
    }
}

pub fn packed(bytes: &[u8], codec: &str) -> Vec<u8> {
    match codec {
        "gzip" => {
            let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
            encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
        }
        "xz" => {
            let options = lzma_rust2::XzOptions::with_preset(0);
            let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
            encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
        }
        "bzip2" => {
            let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
            encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
        }
        "zstd" => {
            ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
        }
        _ => panic!("unknown codec {codec}"),
    }
}
