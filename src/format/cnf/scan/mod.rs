//! Sorts a file's lines by kind and records what each states. It refuses what is malformed in
//! itself; what depends on other lines is left to [`resolve`](super::resolve).

mod numeric;

use super::ReadOptions;
use super::clauses::Clauses;
use super::dialect::{Mark, Marks};
use super::header::{Header, MAXSAT};
use super::notes::{Notes, with_remedy};
use super::weights::{Numbers, Stated};
use super::words::{Parsed, Words, integer, is_integer};
use crate::error::{Error, quoted};
use crate::number::Weight;
use crate::problem::{Problem, Task};

/// With more prose than this and no header, the file is something else.
const MAX_PROSE_LINES: u32 = 1000;
/// The `c p` lines that leave the count as it is: Arjun's hints, and a header in a comment.
const HARMLESS: [&str; 5] = ["optshow", "exist", "cnf", "wcnf", "pcnf"];

/// A value and the line that states it.
pub type At<T> = (T, u64);

pub struct Scan<'a> {
    pub options: &'a ReadOptions,
    pub notes: Notes,
    pub marks: Marks,
    pub header: Option<At<Header>>,
    pub task: Option<At<Task>>,
    pub clauses: Clauses,
    pub shown: Vec<At<u32>>,
    pub first_show_line: Option<u64>,
    pub weights: Vec<Stated>,
    /// miniC2D's `c weights`.
    pub weight_list: Option<At<Vec<Weight>>>,
    pub first_weight_line: Option<u64>,
    pub first_complex_line: Option<u64>,
    /// The `w` lines of a `cw` or `pbp` file, other than `w 0`.
    pub factor_lines: u64,
    /// From `w 0`: these are weights, which an unweighted task ignores.
    pub scales: Vec<Weight>,
    /// From `c MUST MULTIPLY BY`: these hold for every task.
    pub multipliers: Vec<At<Weight>>,
    numbers: Numbers,
    prose_lines: u32,
    /// Whether a `%` has ended the formula.
    ended: bool,
}

impl<'a> Scan<'a> {
    pub fn new(file: &str, options: &'a ReadOptions) -> Result<Self, Error> {
        Ok(Self {
            options,
            notes: Notes::new(file, options.lenient),
            marks: Marks::default(),
            header: None,
            task: None,
            clauses: Clauses::new(Problem::new(0)?),
            shown: Vec::new(),
            first_show_line: None,
            weights: Vec::new(),
            weight_list: None,
            first_weight_line: None,
            first_complex_line: None,
            factor_lines: 0,
            scales: Vec::new(),
            multipliers: Vec::new(),
            numbers: Numbers::default(),
            prose_lines: 0,
            ended: false,
        })
    }

    #[inline]
    pub fn line(&mut self, text: &str, line: u64) -> Parsed<()> {
        let text = text.trim_ascii_start();
        match text.as_bytes().first() {
            None => Ok(()),
            Some(_) if self.ended => {
                if !Words::new(text).at_end() {
                    self.notes.warn(line, "a `%` line ends the formula, so the rest is ignored");
                }
                Ok(())
            }
            Some(b'0'..=b'9' | b'-' | b'+' | b'x' | b'X') if self.has_begun() => {
                self.clauses.read(text, line)
            }
            Some(b'c' | b'C') => self.comment(Words::new(&text[1..]), line),
            Some(_) => self.other(text, line),
        }
    }

    /// Whether the place for prose is past.
    #[inline]
    pub fn has_begun(&self) -> bool {
        self.header.is_some() || self.clauses.line > 0
    }

    fn other(&mut self, text: &str, line: u64) -> Parsed<()> {
        let mut words = Words::new(text);
        let keyword = words.next().unwrap_or_default();
        let is_data = self.has_begun() || words.at_number();
        match keyword {
            "p" | "P" if self.has_begun() || Header::is_meant(words.clone()) => {
                self.header(Header::parse(words)?, line)
            }
            "w" | "W" if is_data => self.w_line(words, line),
            _ if is_data && keyword.eq_ignore_ascii_case("vp") => {
                self.marks.add(Mark::Show2020, line);
                self.show(words, line)
            }
            "h" | "H" if words.at_number() => Err(MAXSAT.into()),
            _ if !self.has_begun() => self.above_header(text, line),
            _ if keyword.starts_with('%') => {
                self.ended = true;
                Ok(())
            }
            _ => Err(format!(
                "expected a clause, not {}; a comment must start with `c`",
                quoted(text)
            )),
        }
    }

    fn above_header(&mut self, text: &str, line: u64) -> Parsed<()> {
        let literals = Words::new(text.strip_prefix(['x', 'X']).unwrap_or(text));
        if literals.at_number() && literals.clone().all(is_integer) {
            let cause = "a clause comes before any `p cnf VARIABLES CLAUSES` header";
            return match self.options.lenient {
                true => self.clauses.read(text, line),
                false => Err(with_remedy(cause)),
            };
        }
        self.prose_lines += 1;
        if self.prose_lines > MAX_PROSE_LINES {
            return Err("this is not a CNF file: 1,000 lines of text have no `p cnf` header".into());
        }
        self.notes.warn(line, "text above the header is ignored; a comment should start with `c`");
        Ok(())
    }

    fn header(&mut self, header: Header, line: u64) -> Parsed<()> {
        match self.header {
            Some((first, _)) if first == header => self.notes.warn(line, "the header is repeated"),
            Some((_, first)) => return Err(format!("a different header is on line {first}")),
            None if self.has_begun() => self.notes.warn(line, "clauses come before the header"),
            None => {}
        }
        self.header.get_or_insert((header, line));
        if header.weighted || header.projected {
            self.marks.add(Mark::Header2020, line);
        }
        if !self.options.lenient {
            self.clauses.range.allowed = header.variables;
        }
        Ok(())
    }

    /// The words after a `c`.
    fn comment(&mut self, mut words: Words<'_>, line: u64) -> Parsed<()> {
        let first = words.next().unwrap_or_default();
        let is = |keyword: &str| first.eq_ignore_ascii_case(keyword);
        match first {
            _ if is("p") => self.problem_line(words, line),
            _ if is("t") => self.task(words, line),
            _ if is("ind") && words.at_number() => self.show(words, line),
            _ if is("weights") && words.at_number() => self.weight_list(words, line),
            _ if is("must") && words.accept("multiply") && words.accept("by") => {
                self.multiplier(words, line)
            }
            _ => Ok(()),
        }
    }

    /// The words after a `c p`.
    fn problem_line(&mut self, mut words: Words<'_>, line: u64) -> Parsed<()> {
        if words.accept("weight") {
            return self.literal_weight(words, line, Mark::Weight);
        }
        if words.accept("complex") && words.at_number() {
            return self.complex_line(words, line);
        }
        if words.accept("show") {
            self.marks.add(Mark::Show, line);
            return self.show(words, line);
        }
        if words.accept("semirings") {
            // aspmc names the semiring of each level. Only one of sums and products is a count.
            if !(words.next().is_some_and(|first| first.ends_with("probabilistic"))
                && words.at_end())
            {
                self.notes
                    .warn(line, "the semirings are ignored: weights are summed and multiplied");
            }
            return Ok(());
        }
        let known = HARMLESS.iter().any(|keyword| words.accept(keyword));
        if !known && words.take(2).any(is_integer) {
            self.notes.warn(line, "a `c p` line that is not `weight` or `show` is ignored");
        }
        Ok(())
    }

    fn task(&mut self, mut words: Words<'_>, line: u64) -> Parsed<()> {
        let name = words.next().unwrap_or_default();
        let task = match name.to_ascii_lowercase().as_str() {
            "mc" => Task::Mc,
            "wmc" => Task::Wmc,
            "pmc" => Task::Pmc,
            "pwmc" | "wpmc" => Task::Pwmc,
            "amc-complex" => Task::AmcComplex,
            _ if words.next().is_some() => {
                self.notes.warn(line, "a `c t` line that names no task is read as a comment");
                return Ok(());
            }
            _ => {
                return Err(format!(
                    "unknown task {}: use mc, wmc, pmc, pwmc or amc-complex",
                    quoted(name)
                ));
            }
        };
        self.marks.add(Mark::Task, line);
        match *self.task.get_or_insert((task, line)) {
            (first, _) if first == task => Ok(()),
            (first, line) => Err(format!("the task is {task} here, but {first} on line {line}")),
        }
    }

    fn show(&mut self, words: Words<'_>, line: u64) -> Parsed<()> {
        self.first_show_line.get_or_insert(line);
        if self.options.task.is_some_and(|task| !task.is_projected()) {
            return Ok(());
        }
        for word in words {
            match integer(word)? {
                0 => {}
                variable @ 1.. => self.shown.push((variable as u32, line)),
                negative => return Err(format!("a show line lists variables, not {negative}")),
            }
        }
        Ok(())
    }
}
