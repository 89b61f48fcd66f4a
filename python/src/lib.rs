//! The native part of the Python package. It converts values and runs the library, and leaves
//! defaults, names and documentation to the Python modules in `../dpcount`.

mod circuit;
mod convert;
mod count;
mod errors;
mod generate;
mod keywords;
mod memory;
mod network;
mod plan;
mod problem;
mod program;
mod run;
mod sentence;
mod source;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        circuit::{Circuit, Dnnf},
        count::count,
        generate::{ProgramModel, generate},
        network::Network,
        plan::Plan,
        problem::Problem,
        program::Program,
        run::Run,
        sentence::Sentence,
        source::read_text,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic becomes an exception, and must not be printed too. The hook is this module's own.
        std::panic::set_hook(Box::new(|_| {}));
        Ok(())
    }
}
