//! Short names for variables, functions and symbols, and the legend that explains them.

use rustc_hash::FxHashMap;

use crate::lift::functions::{Solution, Symbol, Variable};
use crate::lift::sentence::Sentence;

const PARAMETERS: [&str; 5] = ["a", "b", "c", "d", "e"];
const INDICES: [&str; 4] = ["k", "j", "i", "l"];
const FUNCTIONS: [&str; 3] = ["f", "g", "h"];

pub struct Names<'a> {
    pub solution: &'a Solution,
    pub is_latex: bool,
    sentence: &'a Sentence,
    functions: FxHashMap<usize, usize>,
    locals: FxHashMap<Variable, String>,
    /// The indices that are in scope, or that the legend explains.
    indices: usize,
    legend: Vec<String>,
}

impl<'a> Names<'a> {
    pub fn new(
        solution: &'a Solution,
        sentence: &'a Sentence,
        functions: &[usize],
        is_latex: bool,
    ) -> Self {
        let (functions, locals) =
            (functions.iter().copied().zip(0..).collect(), FxHashMap::default());
        Self { solution, is_latex, sentence, functions, locals, indices: 0, legend: Vec::new() }
    }

    /// One of the letters if there are enough for all, and else the first with a number.
    fn pick(&self, letters: &[&str], place: usize, all: usize) -> String {
        match letters.get(place).filter(|_| all <= letters.len()) {
            Some(&letter) => letter.into(),
            None if self.is_latex => format!("{}_{{{}}}", letters[0], place + 1),
            None => format!("{}{}", letters[0], place + 1),
        }
    }

    pub fn function(&self, function: usize) -> String {
        self.pick(&FUNCTIONS, self.functions[&function], self.functions.len())
    }

    pub fn variable(&self, variable: Variable) -> String {
        match self.sentence.domains.len() {
            domains if variable >= domains => self.locals[&variable].clone(),
            2 => self.pick(&["m", "n"], variable, 2),
            domains => self.pick(&["n"], variable, domains),
        }
    }

    pub fn symbol(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Soft(predicate) => {
                let is_soft = |index: &usize| self.sentence.predicates[*index].is_soft();
                let all = (0..self.sentence.predicates.len()).filter(is_soft).count();
                self.pick(&["w"], (0..predicate).filter(is_soft).count(), all)
            }
            Symbol::Marker(marker) => self.pick(&["z"], marker, marker + 1),
            Symbol::Witness { .. } => unreachable!("witnesses are dealt out of every table"),
        }
    }

    pub fn parameters(&mut self, parameters: &[Variable]) -> Vec<String> {
        for (place, &parameter) in parameters.iter().enumerate() {
            if parameter >= self.sentence.domains.len() {
                self.bind(parameter, self.pick(&PARAMETERS, place, parameters.len()));
            }
        }
        parameters.iter().map(|&parameter| self.variable(parameter)).collect()
    }

    /// Names the index of a sum while it is written. A name with a legend is not used again.
    pub fn with_index<T>(&mut self, index: Variable, write: impl FnOnce(&mut Self) -> T) -> T {
        let (before, explained) = (self.indices, self.legend.len());
        self.bind(index, self.pick(&INDICES, before, before + 1));
        self.indices += 1;
        let written = write(self);
        if self.legend.len() == explained {
            self.indices = before;
        }
        written
    }

    /// Functions that share their parameters have them explained once.
    fn bind(&mut self, variable: Variable, name: String) {
        let meaning = self.solution.legend[variable]
            .as_ref()
            .filter(|_| !self.locals.contains_key(&variable));
        self.legend.extend(meaning.map(|meaning| format!("{name}: {meaning}")));
        self.locals.insert(variable, name);
    }

    pub fn start_function(&mut self) {
        self.indices = 0;
    }

    pub fn take_legend(&mut self) -> Vec<String> {
        std::mem::take(&mut self.legend)
    }
}
