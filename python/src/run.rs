//! Runs the library on a thread of its own, while the calling thread waits without the interpreter
//! lock and looks for signals.
//!
//! The work owns all that it uses, so the caller can give up on it at once. The work then finds that
//! it is cancelled, and ends.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use dpcount::plan::{Clustering, Heuristics, Order};
use dpcount::{Cancel, Engine, Error, Options, Progress, Stop};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{OrRaise, of_panic};
use crate::keywords::Keywords;
use crate::memory;
use crate::plan::Plan;

const ENGINES: &[Engine] =
    &[Engine::Auto, Engine::Add, Engine::Dense, Engine::Sylvan, Engine::Search];
/// How often the caller looks for signals.
const POLL: Duration = Duration::from_millis(50);
/// Readers recurse as deep as the command's main thread lets them.
const STACK_BYTES: usize = 8 << 20;

/// The options of one call, whose clock starts when this is made.
#[pyclass(frozen, module = "dpcount._native")]
pub struct Run {
    pub options: Options,
    started: Instant,
    /// It is called with the progress, and can raise an exception to end the call.
    watch: Option<Py<PyAny>>,
}

#[pymethods]
impl Run {
    #[new]
    fn new(keywords: &Bound<'_, PyDict>, watch: Option<Py<PyAny>>) -> PyResult<Self> {
        Ok(Self { options: options(&Keywords(keywords))?, started: Instant::now(), watch })
    }
}

fn options(keywords: &Keywords<'_, '_>) -> PyResult<Options> {
    let mut options = Options::default();
    keywords.set("assume", &mut options.assumptions)?;
    keywords.set("exact", &mut options.exact)?;
    keywords.set("marginals", &mut options.marginals)?;
    keywords.set("mpe", &mut options.mpe)?;
    keywords.set("maximize", &mut options.maximize)?;
    options.samples = keywords.get("sample")?;

    options.heuristics.clustering = keywords.named("clustering", Clustering::ALL)?;
    options.heuristics.cluster_order = keywords.named("cluster_order", Order::ALL)?;
    options.heuristics.diagram_order = keywords.named("diagram_order", Order::ALL)?;
    options.plan = keywords.get::<Plan>("plan")?.map(|plan| plan.0.as_ref().clone());
    // As for the command, a heuristic with no engine asks for ADDMC's own algorithm.
    let engine = keywords.named("engine", ENGINES)?;
    let as_addmc = engine.is_none() && options.heuristics != Heuristics::default();
    options.engine = if as_addmc { Engine::Add } else { engine.unwrap_or_default() };
    keywords.set("simplify", &mut options.simplify)?;
    options.simplify &= !as_addmc;

    keywords.set("seed", &mut options.seed)?;
    options.threads = keywords.get("threads")?;
    options.timeout = keywords.get("timeout")?.and_then(|it| Duration::try_from_secs_f64(it).ok());
    options.memory = Some(memory::budget(keywords.get("memory")?));
    Ok(options)
}

impl Run {
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Options) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let (mut options, cancel) = (self.options_left(), Cancel::default());
        options.cancel = cancel.clone();
        self.report(py)?;

        let (shortages, (sender, outcome)) = (memory::shortages(), mpsc::channel());
        let worker = thread::Builder::new().name("dpcount".into()).stack_size(STACK_BYTES);
        let work = move || sender.send(caught(|| work(&options))).ok();
        worker.spawn(work).map_err(|_| Stop::Memory).or_raise()?;
        self.wait(py, outcome, shortages).inspect_err(|_| cancel.cancel())
    }

    /// For work of a few milliseconds at most, to which a thread would add much.
    pub fn run_briefly<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Options) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.report(py)?;
        py.detach(|| caught(|| work(&self.options_left())))
    }

    fn options_left(&self) -> Options {
        let mut options = self.options.clone();
        options.timeout = self.time_left();
        options
    }

    fn time_left(&self) -> Option<Duration> {
        self.options.timeout.map(|limit| limit.saturating_sub(self.started.elapsed()))
    }

    fn wait<T: Send>(
        &self,
        py: Python<'_>,
        mut outcome: Receiver<PyResult<T>>,
        shortages: usize,
    ) -> PyResult<T> {
        loop {
            let outcome = &mut outcome;
            if let Ok(outcome) = py.detach(move || outcome.recv_timeout(POLL)) {
                return outcome;
            }
            py.check_signals()?;
            self.report(py)?;
            if memory::shortages() != shortages {
                return Err(Stop::Memory).or_raise();
            }
            if self.time_left() == Some(Duration::ZERO) {
                return Err(Stop::Timeout).or_raise();
            }
        }
    }

    fn report(&self, py: Python<'_>) -> PyResult<()> {
        let Some(watch) = &self.watch else { return Ok(()) };
        let progress: &Progress = &self.options.progress;
        let seconds_left = progress.time_left().map(|left| left.as_secs_f64());
        watch.call1(py, (progress.stage(), progress.fraction(), seconds_left)).map(drop)
    }
}

fn caught<T>(work: impl FnOnce() -> Result<T, Error>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| of_panic(&*payload))?.or_raise()
}
