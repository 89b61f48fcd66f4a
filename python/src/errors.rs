//! The library's errors as the package's exceptions.

use std::any::Any;

use dpcount::{Error, Stop};
use pyo3::exceptions::PyOSError;
use pyo3::{PyErr, PyResult, import_exception};

import_exception!(dpcount._errors, InputError);
import_exception!(dpcount._errors, InvalidError);
import_exception!(dpcount._errors, OptionsError);
import_exception!(dpcount._errors, TimeLimitError);
import_exception!(dpcount._errors, MemoryLimitError);
import_exception!(dpcount._errors, CancelledError);
import_exception!(dpcount._errors, InternalError);

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T, E: Into<Error>> OrRaise<T> for Result<T, E> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| exception(error.into()))
    }
}

fn exception(error: Error) -> PyErr {
    let text = error.to_string();
    match error {
        Error::Input { file, line, message, .. } => InputError::new_err((file, line, message)),
        Error::Options(_) => OptionsError::new_err(text),
        Error::Stopped(Stop::Timeout) => TimeLimitError::new_err(text),
        Error::Stopped(Stop::Memory) => MemoryLimitError::new_err(text),
        Error::Stopped(_) => CancelledError::new_err(text),
        // From the number, Python picks a subclass such as `FileNotFoundError`.
        Error::Io { file, source, .. } => match source.raw_os_error() {
            Some(number) => {
                let cause = source.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, cause, file))
            }
            None => PyOSError::new_err(text),
        },
        _ => InvalidError::new_err(text),
    }
}

pub fn of_panic(payload: &(dyn Any + Send)) -> PyErr {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let cause =
        formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no cause is known");
    InternalError::new_err(format!("this is a fault in dpcount, so please report it: {cause}"))
}
