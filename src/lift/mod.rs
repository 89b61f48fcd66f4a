//! Counts the models of first-order sentences, in time polynomial in the sizes of their domains.
//!
//! ```
//! use dpcount::lift::{self, Notation};
//! use dpcount::{Options, format};
//!
//! let text = r"\forall X: (\exists_{=1} Y: (P(X,Y)))   V = 3";
//! let mut sentence = format::sentence::read(text, "functions")?.sentence;
//! sentence.set_size("V", 10)?;
//!
//! let options = Options::default();
//! assert_eq!(lift::count(&sentence, &options)?.answer.count.to_string(), "10000000000");
//! assert!(lift::functions(&sentence, Notation::Text, &options)?.contains("count(n) = n^n"));
//! # Ok::<(), dpcount::Error>(())
//! ```
//!
//! A sentence goes through `normal` (two variables and counters), `cells` (1-types and their tables)
//! and `solve` to `functions`, which are printed or run by `evaluate`. The rest are grounded.

mod budget;
pub(crate) mod formula;
pub(crate) mod range;
pub(crate) mod sentence;

mod functions;
mod normal;
mod separate;

mod cells;
mod solve;

mod evaluate;
mod ground;
mod total;

pub use functions::Notation;
pub use ground::Grounding;
pub use sentence::Sentence;

use crate::count::{Answer, Options, Undefined};
use crate::error::Error;
use crate::limits::{Limits, Stop};
use crate::number::{Count, Weight};
use crate::problem::{Problem, Task};
use budget::{Halt, Lifting, Obstacle};
use solve::Purpose;

/// Diagrams and nested sums recurse as deep as their stated limits allow.
const STACK_BYTES: usize = 64 << 20;
const BYTES_PER_NAME: usize = 64;
const OVERFLOW: &str = "at these sizes, the count has an exponent past the limit of 2^61";

/// The result of [`count`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// As for a formula. It has no marginals and no heaviest model.
    pub answer: Answer,
    /// Why the sentence, or one of its queries, was grounded. There is nothing here if all was lifted.
    pub grounded: Option<String>,
    /// For each query in turn, its share of the count.
    pub probabilities: Result<Vec<Count>, Undefined>,
}

/// Counts a sentence and answers its queries. What cannot be lifted is grounded.
///
/// Lifting uses one thread, and of the options only `exact` and the limits. It fails with
/// [`Error::Input`] if it would take a grounding past the limit of ten million atoms and gates.
pub fn count(sentence: &Sentence, options: &Options) -> Result<Outcome, Error> {
    Run::new(sentence, options, true)?.outcome(sentence)
}

/// Like [`count`], but always by grounding.
pub fn count_grounded(sentence: &Sentence, options: &Options) -> Result<Outcome, Error> {
    Run::new(sentence, options, false)?.outcome(sentence)
}

/// The functions that give the count at any sizes, with their base cases.
///
/// It fails with [`Error::Input`] if the sentence cannot be lifted.
pub fn functions(
    sentence: &Sentence,
    notation: Notation,
    options: &Options,
) -> Result<String, Error> {
    let limits = options.limits();
    let printed = on_deep_stack(|| {
        Ok(functions::print(
            &solve::solve(sentence, Purpose::Reading, &limits)?,
            sentence,
            notation,
        ))
    });
    printed.map_err(|halt| match halt {
        Halt::Stopped(stop) => stop.into(),
        Halt::Unliftable(obstacle) => refusal(sentence, Some(&obstacle), "there are no functions"),
        Halt::Overflow => refusal(sentence, None, OVERFLOW),
    })
}

/// The sentence as a propositional problem. It fails as [`count`] does on one that is too large.
pub fn ground(sentence: &Sentence, options: &Options) -> Result<Grounding, Error> {
    sentence.check_sizes()?;
    let limits = options.limits();
    let problem = problem(sentence, None, &limits)?;
    let _names = limits.reserve(problem.variables() as usize * BYTES_PER_NAME)?;
    Ok(Grounding { problem, atoms: ground::atom_names(sentence) })
}

struct Run<'a> {
    options: &'a Options,
    limits: Limits,
    lifts: bool,
    grounded: Option<String>,
}

impl<'a> Run<'a> {
    fn new(sentence: &Sentence, options: &'a Options, lifts: bool) -> Result<Self, Error> {
        options.validate()?;
        options.refuse_samples_and_maxima("a sentence")?;
        sentence.check_sizes()?;
        if options.marginals
            || options.mpe
            || options.plan.is_some()
            || !options.assumptions.is_empty()
        {
            let fault =
                "a sentence has queries and evidence, but no marginals, MPE, assumptions or plan";
            return Err(Error::Options(fault.into()));
        }
        let mut rounded =
            sentence.predicates.iter().filter(|p| p.is_soft() && p.weights[1] != Weight::ONE);
        if let Some(soft) = rounded.next().filter(|_| options.exact) {
            let line = soft.origin.line;
            let fault =
                format!("there is no exact count: the formula on line {line} weighs a power of e");
            return Err(Error::Options(fault));
        }
        Ok(Self { options, limits: options.limits(), lifts, grounded: None })
    }

    fn outcome(mut self, sentence: &Sentence) -> Result<Outcome, Error> {
        let givens = sentence.queries.iter().map(|query| sentence.given(query));
        let givens = givens.collect::<Result<Vec<Sentence>, Error>>()?;
        let mut answer = self.answer(sentence, self.options.exact || !sentence.is_weighted())?;
        if answer.count.is_zero() {
            // Weights can hide models, or cancel them.
            answer.satisfiable = sentence.may_lose_models()
                && self.answer(&sentence.unweighted(), false)?.satisfiable;
            let probabilities =
                if givens.is_empty() { Ok(Vec::new()) } else { Err(Undefined::ZeroTotal) };
            return Ok(Outcome { answer, grounded: self.grounded, probabilities });
        }
        let mut probabilities = Vec::new();
        for given in &givens {
            let part = self.answer(given, self.options.exact)?.count;
            probabilities.push(match (part.exact(), answer.count.exact()) {
                (Some(part), Some(whole)) if self.options.exact => {
                    Count::from_exact(part.over(whole))
                }
                _ => Count::from_rounded(part.to_wide().over(answer.count.to_wide())),
            });
        }
        Ok(Outcome { answer, grounded: self.grounded, probabilities: Ok(probabilities) })
    }

    fn answer(&mut self, sentence: &Sentence, is_exact: bool) -> Result<Answer, Error> {
        let limits = &self.limits;
        let obstacle =
            match self.lifts.then(|| on_deep_stack(|| total::total(sentence, is_exact, limits))) {
                Some(Ok(total::Total { count, method })) => {
                    let task = if sentence.is_weighted() { Task::Wmc } else { Task::Mc };
                    return Ok(Answer::new(
                        count,
                        task,
                        self.options.engine,
                        format!("lifted to {method}"),
                    ));
                }
                Some(Err(Halt::Stopped(stop))) => return Err(stop.into()),
                Some(Err(Halt::Overflow)) => return Err(refusal(sentence, None, OVERFLOW)),
                Some(Err(Halt::Unliftable(obstacle))) => Some(obstacle),
                None => None,
            };
        let problem = problem(sentence, obstacle.as_deref(), limits)?;
        let line =
            obstacle.as_ref().and_then(|obstacle| obstacle.origin.as_ref()).map(|at| at.line);
        let line = line.map(|line| format!("on line {line}, ")).unwrap_or_default();
        let reason =
            obstacle.map_or("it was asked for".into(), |obstacle| format!("{line}{obstacle}"));
        self.grounded.get_or_insert(reason);
        crate::count::count(
            &problem,
            &Options { timeout: limits.time_left(), ..self.options.clone() },
        )
    }
}

fn problem(
    sentence: &Sentence,
    obstacle: Option<&Obstacle>,
    limits: &Limits,
) -> Result<Problem, Error> {
    let size = ground::size(sentence);
    if size > ground::MAX_ITEMS || size.is_nan() {
        let fault = format!(
            "the grounding would have {size:.1e} atoms and gates, past the limit of 10 million"
        );
        return Err(refusal(sentence, obstacle, &fault));
    }
    limits.progress.begin("grounding");
    ground::ground(sentence, limits)
}

fn refusal(sentence: &Sentence, obstacle: Option<&Obstacle>, fault: &str) -> Error {
    Error::Input {
        file: sentence.file.clone(),
        line: obstacle.and_then(|obstacle| Some(obstacle.origin.as_ref()?.line)),
        message: obstacle.map_or(fault.into(), |obstacle| format!("{obstacle}; so {fault}")),
    }
}

fn on_deep_stack<T: Send>(work: impl FnOnce() -> Lifting<T> + Send) -> Lifting<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread
            .map_err(|_| Stop::Memory)?
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
