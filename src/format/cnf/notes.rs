//! Words the errors and warnings about one file. A doubt is reported once, at its first line, so
//! the warnings stay few however long the file is.

use crate::error::Error;
use crate::format::text::{Warning, input_error};

pub struct Notes {
    file: String,
    lenient: bool,
    pub warnings: Vec<Warning>,
}

impl Notes {
    pub fn new(file: &str, lenient: bool) -> Self {
        Self { file: file.into(), lenient, warnings: Vec::new() }
    }

    pub fn error(&self, line: impl Into<Option<u64>>, message: impl Into<String>) -> Error {
        input_error(&self.file, line.into(), message)
    }

    pub fn warn(&mut self, line: impl Into<Option<u64>>, message: &str) {
        if self.warnings.iter().all(|warning| warning.message != message) {
            let (file, message) = (self.file.clone(), message.into());
            self.warnings.push(Warning { file, line: line.into(), message });
        }
    }

    /// The header is missing or does not match the file: an error, unless reading is lenient.
    pub fn bad_header(&mut self, line: impl Into<Option<u64>>, cause: &str) -> Result<(), Error> {
        if !self.lenient {
            return Err(self.error(line, with_remedy(cause)));
        }
        self.warn(line, cause);
        Ok(())
    }
}

pub fn with_remedy(cause: &str) -> String {
    format!("{cause}; mend the file, or pass --lenient to read it as it is")
}
