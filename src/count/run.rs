//! One pass through simplification, planning and an engine, in one number type.

use std::borrow::Cow;

use super::{Engine, Options, resimplify};
use crate::engine::auto::{self, Choice, Entry, Pace, Race, Winner};
use crate::engine::pausable::{self, Setup};
use crate::engine::{self, Method, Number, Report, team};
use crate::error::Error;
use crate::limits::{Limits, Stop, with_helpers};
use crate::number::Value;
use crate::plan::{self, Elimination, JoinTree};
use crate::problem::{Formula, Shape, Var};
use crate::simplify::{self, Effort, Simplified};
use crate::work::Work;

/// Up to this width, diagrams beat search even if no two of their leaves merge.
pub const NARROW: usize = 20;

/// The work of a later round of simplification that is forced.
const FORCED_ROUND: Work = Work::millis(10);

type Rewrite<'a, S> = &'a (dyn Fn(Formula<S>, &Limits) -> Result<Formula<S>, Error> + Sync);

/// The settings that all passes of a count share.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub options: &'a Options,
    /// The user's plan, fitted to the formula.
    pub tree: Option<&'a JoinTree>,
    pub limits: &'a Limits,
}

impl<'a> Run<'a> {
    /// Simplifies in `S`, which may know more about equality, and counts in `N`.
    pub fn count<S: Value, N: Number>(
        self,
        formula: Formula<S>,
        convert: impl Fn(S) -> N + Copy,
    ) -> Result<(N, Report), Error> {
        self.count_after(formula, &|formula, _| Ok(formula), convert)
    }

    /// The same, with a first step of simplification that the methods which want the formula as given
    /// need not wait for.
    pub fn count_after<S: Value, N: Number>(
        self,
        formula: Formula<S>,
        rewrite: Rewrite<'_, S>,
        convert: impl Fn(S) -> N + Copy,
    ) -> Result<(N, Report), Error> {
        if !self.chooses() || self.options.forced.method().is_some() {
            return self
                .execute(self.prepare(rewrite(formula, self.limits)?)?.formula.map(convert));
        }
        with_helpers(self.limits, |limits| Run { limits, ..self }.race(formula, rewrite, convert))
    }

    fn race<S: Value, N: Number>(
        self,
        formula: Formula<S>,
        rewrite: Rewrite<'_, S>,
        convert: impl Fn(S) -> N + Copy,
    ) -> Result<(N, Report), Error> {
        let [throughout, while_simplifying] = Pace::before_simplifying(formula.shape());
        let copy = || Entry::copying(&formula, |number| convert(number.clone()), self.limits);
        let is_raced = !throughout.is_empty() || !while_simplifying.is_empty();
        let entry = is_raced.then(copy).flatten();
        let setup = |wants_choices| Setup { wants_choices: Some(wants_choices), ..self.setup() };
        let race = Race::new(throughout, entry.clone(), setup(true), self.limits);
        let main_line = |limits: &Limits| {
            let race = Race::new(while_simplifying, entry, setup(false), limits);
            let prepare =
                |limits: &Limits| Run { limits, ..self }.prepare(rewrite(formula, limits)?);
            match race.against(limits, prepare)? {
                Winner::Contender(count, report) => Ok((count, report)),
                Winner::MainLine(simplified) => {
                    resimplify::counting(simplified, limits, |formula, limits| {
                        Run { limits, ..self }.execute(formula.map(convert))
                    })
                }
            }
        };
        race.against(self.limits, main_line).map(Winner::counted)
    }

    fn setup(self) -> Setup {
        Setup { seed: self.options.seed, simplifies: self.simplifies(), ..Setup::default() }
    }

    /// Simplifies as far as the options allow.
    pub fn prepare<S: Value>(self, mut formula: Formula<S>) -> Result<Simplified<S>, Error> {
        self.limits.progress.begin("simplifying");
        if self.simplifies() {
            let mut simplified = simplify::simplify(formula, self.effort(), self.limits)?;
            if let Some(source) = simplified.source.take_if(|_| self.options.forced.later_round) {
                (simplified, _) = source.further(FORCED_ROUND, self.limits)?;
            }
            return Ok(simplified);
        }
        if self.tree.is_none() {
            simplify::reveal_defined(&mut formula.factors.shape, self.limits)?;
        }
        Ok(Simplified { formula, source: None })
    }

    pub fn effort(self) -> Effort {
        if self.options.forced.clausal { Effort::Full } else { Effort::ByCost }
    }

    /// Counts a prepared formula with the engine that was asked for.
    pub fn execute<N: Number>(self, formula: Formula<N>) -> Result<(N, Report), Error> {
        let Self { options, limits, .. } = self;
        limits.progress.begin("planning");
        if let Some(method) = options.forced.method().filter(|_| self.chooses())
            && let Some(counted) = with_helpers(limits, |limits| self.by(method, &formula, limits))?
        {
            return Ok(self.credited(counted));
        }
        let counted = match (options.engine, self.tree) {
            (Engine::Auto, None) if options.forced.branching => {
                auto::count(formula, Choice::BranchingAlone, options.seed, limits)?
            }
            (Engine::Auto, None) => auto::count(formula, Choice::Any, options.seed, limits)?,
            (Engine::Search, None) => {
                auto::count(formula, Choice::SearchAlone, options.seed, limits)?
            }
            _ => self.along(&formula, &*self.tree_for(formula.shape())?)?,
        };
        Ok(self.credited(counted))
    }

    /// Nothing if the method does not suit the formula.
    fn by<N: Number>(
        self,
        method: Method,
        formula: &Formula<N>,
        limits: &Limits,
    ) -> Result<Option<(N, Report)>, Stop> {
        let Some(team) = pausable::start(method, formula, &self.setup(), limits)? else {
            return Ok(None);
        };
        Ok(Some((team::finish(&team, limits)?, Report::new(method, team.width()))))
    }

    /// Counts a prepared formula in a number type that tables cannot hold as doubles.
    pub fn without_doubles<N: Value>(self, formula: &Formula<N>) -> Result<(N, Report), Error> {
        self.limits.progress.begin("planning");
        let tree = self.tree_for(formula.shape())?;
        let counted = match self.searches_without_doubles(plan::width(formula.shape(), &tree)) {
            true => self.search(formula, &tree)?,
            false => self.on_diagrams(formula, &tree)?,
        };
        Ok(self.credited(counted))
    }

    /// Whether such a count goes to search, rather than to diagrams.
    pub fn searches_without_doubles(self, width: usize) -> bool {
        match self.options.engine {
            Engine::Search => true,
            Engine::Auto => width > NARROW,
            _ => false,
        }
    }

    /// Whether the method is ours to choose.
    pub fn chooses(self) -> bool {
        self.options.engine == Engine::Auto && self.tree.is_none()
    }

    pub fn simplifies(self) -> bool {
        self.options.simplify && self.tree.is_none()
    }

    pub fn credited<N>(self, (count, mut report): (N, Report)) -> (N, Report) {
        report.methods.extend(self.simplifies().then_some(Method::Simplification));
        (count, report)
    }

    pub fn tree_for(self, shape: &Shape) -> Result<Cow<'a, JoinTree>, Error> {
        let Options { heuristics, seed, .. } = self.options;
        Ok(match self.tree {
            Some(tree) => Cow::Borrowed(tree),
            None => Cow::Owned(plan::join_tree(shape, heuristics, *seed, self.limits)?),
        })
    }

    pub fn along<N: Number>(
        self,
        formula: &Formula<N>,
        tree: &JoinTree,
    ) -> Result<(N, Report), Error> {
        let (shape, limits) = (formula.shape(), self.limits);
        limits.progress.begin("counting");
        match self.options.engine {
            Engine::Search => self.search(formula, tree),
            Engine::Dense if self.options.forced.slices => {
                let report = Report::new(Method::Tables, plan::width(shape, tree));
                Ok((N::run_in_slices(formula, tree, self.options.seed, limits)?, report))
            }
            Engine::Dense => {
                let report = Report::new(Method::Tables, plan::width(shape, tree));
                Ok((N::run(formula, tree, limits)?, report))
            }
            Engine::Sylvan => {
                let (order, threads) = (self.diagram_order(shape)?, rayon::current_num_threads());
                let (count, sizes) =
                    engine::sylvan::count(formula, tree, order.as_deref(), threads, limits)?;
                Ok((count, Report::of_diagrams(sizes, plan::width(shape, tree))))
            }
            Engine::Auto | Engine::Add => self.on_diagrams(formula, tree),
        }
    }

    pub fn on_diagrams<N: Value>(
        self,
        formula: &Formula<N>,
        tree: &JoinTree,
    ) -> Result<(N, Report), Error> {
        let order = self.diagram_order(formula.shape())?;
        let (count, sizes) = engine::add::count(formula, tree, order.as_deref(), self.limits)?;
        Ok((count, Report::of_diagrams(sizes, plan::width(formula.shape(), tree))))
    }

    fn search<N: Value>(self, formula: &Formula<N>, tree: &JoinTree) -> Result<(N, Report), Error> {
        self.limits.progress.begin("searching");
        let guide = Elimination::along(formula.shape(), tree);
        let count = engine::search::count(formula, &guide, Default::default(), self.limits)?;
        Ok((count, Report::new(Method::Search, plan::width(formula.shape(), tree))))
    }

    fn diagram_order(self, shape: &Shape) -> Result<Option<Vec<Var>>, Error> {
        let Options { heuristics, seed, .. } = self.options;
        let order = |order| plan::variable_order(shape, order, *seed, self.limits);
        Ok(heuristics.diagram_order.map(order).transpose()?)
    }
}
