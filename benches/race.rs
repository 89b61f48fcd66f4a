//! Races whole programs on a folder of instances, and checks that their answers agree.
//!
//! ```text
//! cargo bench --bench race -- FOLDER --counter 'add=dpcount count {} --engine add' \
//!     --counter 'ganak=ganak --mode 1 {}'
//! ```
//!
//! Counters differ on dialects and compression, so each gets the same plain file, rewritten in the
//! competition format with both literals' weights. Runs take turns, and time is by the wall clock.

use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use clap::Parser;
use dpcount::format::{ReadOptions, read_file, to_competition};

type Fallible<T> = Result<T, Box<dyn Error>>;

/// Other counters print few digits, so answers agree if their logarithms are this near.
const LOG10_TOLERANCE: f64 = 1e-5;

/// Race dpcount against other counters
#[derive(Parser)]
struct Arguments {
    /// Instances, or folders to search for names that hold `.cnf`
    #[arg(default_value = "examples")]
    paths: Vec<PathBuf>,
    /// A rival, split at blanks and run with no shell; {} is the file, and `dpcount` this build
    #[arg(long, value_name = "NAME=COMMAND", value_parser = Counter::parse)]
    counter: Vec<Counter>,
    /// Flags for dpcount's own runs
    #[arg(long, default_value = "", allow_hyphen_values = true)]
    flags: String,
    /// The time for each run
    #[arg(long, value_name = "SECONDS", default_value_t = 20)]
    timeout: u64,
    /// Hand over each file as it is, not rewritten
    #[arg(long)]
    as_is: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone)]
struct Counter {
    name: String,
    program: String,
    arguments: Vec<String>,
}

impl Counter {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let form = "expected NAME=COMMAND, with {} for the file";
        let (name, command) = text.split_once('=').filter(|_| text.contains("{}")).ok_or(form)?;
        let mut words = command.split_whitespace().map(String::from);
        let program = match words.next().ok_or(form)? {
            ours if ours == "dpcount" => env!("CARGO_BIN_EXE_dpcount").into(),
            other => other,
        };
        Ok(Self { name: name.into(), program, arguments: words.collect() })
    }

    fn run(&self, instance: &Path, scratch: &Path, timeout: Duration) -> Fallible<Outcome> {
        let log = scratch.join("output");
        let file = instance.to_string_lossy();
        let mut command = Command::new(&self.program);
        command.args(self.arguments.iter().map(|word| word.replace("{}", &file)));
        command.stdin(Stdio::null()).stdout(File::create(&log)?).stderr(Stdio::null());

        let started = Instant::now();
        let mut child = command.spawn().map_err(|error| format!("{}: {error}", self.program))?;
        while child.try_wait()?.is_none() {
            if started.elapsed() > timeout {
                child.kill()?;
                child.wait()?;
                return Ok(Outcome::Timeout);
            }
            std::thread::sleep(started.elapsed() / 200);
        }
        let seconds = started.elapsed().as_secs_f64();
        let answer = Number::find(&String::from_utf8_lossy(&fs::read(log)?));
        Ok(answer.map_or(Outcome::NoAnswer, |answer| Outcome::Solved { seconds, answer }))
    }
}

enum Outcome {
    Solved { seconds: f64, answer: Number },
    Timeout,
    NoAnswer,
}

impl Outcome {
    fn solved(&self) -> Option<(f64, &Number)> {
        match self {
            Self::Solved { seconds, answer } => Some((*seconds, answer)),
            _ => None,
        }
    }
}

/// A count as some program printed it, at any magnitude.
struct Number {
    text: String,
    log10: f64,
    is_exact_integer: bool,
}

impl Number {
    /// From the result line of the competition's format, or of its 2020 one.
    fn find(output: &str) -> Option<Self> {
        let stated = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["c", "s", "exact", "arb", "int", text] | ["s", "mc" | "pmc", text] => {
                Self::parse(text, text.bytes().all(|byte| byte.is_ascii_digit()))
            }
            ["c", "s", "exact", .., text] | ["s", "wmc", text] => Self::parse(text, false),
            ["s", "UNSATISFIABLE"] => Self::parse("0", true),
            _ => None,
        };
        output.lines().rev().find_map(stated)
    }

    fn parse(text: &str, is_exact_integer: bool) -> Option<Self> {
        let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
        let log10 = log10(top.trim_start_matches('-'))? - log10(bottom)?;
        Some(Self { text: text.into(), log10, is_exact_integer })
    }

    fn agrees_with(&self, other: &Self) -> bool {
        if self.is_exact_integer && other.is_exact_integer {
            return self.text == other.text;
        }
        let same_sign = self.text.starts_with('-') == other.text.starts_with('-');
        self.log10.max(other.log10) == f64::NEG_INFINITY
            || same_sign && (self.log10 - other.log10).abs() < LOG10_TOLERANCE
    }
}

/// The logarithm of a decimal that a double may not hold.
fn log10(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = [whole, fraction].concat();
    let significant = digits.trim_start_matches('0');
    let mantissa: f64 = format!("0.{significant}").parse().ok()?;
    let shift = significant.len() as f64 - fraction.len() as f64;
    Some(mantissa.log10() + shift + exponent.parse::<f64>().ok()?)
}

fn instances(path: &Path) -> Fallible<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut found = Vec::new();
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() || entry.file_name().to_string_lossy().contains(".cnf") {
            found.extend(instances(&entry.path())?);
        }
    }
    found.sort();
    Ok(found)
}

/// Runs every counter on one file and prints its row. Says too whether the answers agree.
fn heat(
    path: &Path,
    counters: &[Counter],
    arguments: &Arguments,
) -> Fallible<(Vec<Outcome>, bool)> {
    let scratch = tempfile::tempdir()?;
    let mut instance = path.to_owned();
    if !arguments.as_is {
        instance = scratch.path().join("instance.cnf");
        fs::write(&instance, to_competition(&read_file(path, &ReadOptions::default())?.problem)?)?;
    }
    let timeout = Duration::from_secs(arguments.timeout);
    let run = |counter: &Counter| counter.run(&instance, scratch.path(), timeout);
    let row = counters.iter().map(run).collect::<Fallible<Vec<_>>>()?;

    let cell = |outcome: &Outcome| match outcome {
        Outcome::Solved { seconds, .. } => format!("{seconds:.4}"),
        Outcome::Timeout => "timeout".into(),
        Outcome::NoAnswer => "no answer".into(),
    };
    print_row(row.iter().map(cell), &path.to_string_lossy());
    let answers = counters.iter().zip(&row).filter_map(|(counter, outcome)| {
        outcome.solved().map(|(_, answer)| (&counter.name, answer))
    });
    let agrees_with_all =
        |(_, one): (_, &Number)| answers.clone().all(|(_, other)| one.agrees_with(other));
    let agree = answers.clone().all(agrees_with_all);
    for (name, answer) in answers.filter(|_| !agree) {
        println!("DISAGREEMENT: {name} says {}", answer.text);
    }
    Ok((row, agree))
}

fn print_row(cells: impl Iterator<Item = String>, label: &str) {
    println!("{}  {label}", cells.map(|cell| format!("{cell:>12}")).collect::<String>());
}

fn summarise(rows: &[Vec<Outcome>], counters: usize, timeout: f64) {
    let times = |counter: usize| rows.iter().map(move |row| Some(row[counter].solved()?.0));
    let solved = |counter| times(counter).flatten().count().to_string();
    let par2 = |counter| {
        let total: f64 = times(counter).map(|time| time.unwrap_or(2.0 * timeout)).sum();
        format!("{:.3}", total / rows.len() as f64)
    };
    let ratio = |counter| {
        let pairs = times(counter).zip(times(0));
        let logs: Vec<f64> =
            pairs.filter_map(|(theirs, ours)| Some((theirs? / ours?).ln())).collect();
        match logs.len() {
            0 => "-".into(),
            both => format!("{:.2}", (logs.iter().sum::<f64>() / both as f64).exp()),
        }
    };
    println!();
    print_row((0..counters).map(solved), &format!("solved, of {}", rows.len()));
    print_row((0..counters).map(par2), "mean seconds, with twice the limit for a failure (PAR-2)");
    print_row((0..counters).map(ratio), "time over dpcount's, where both solve (geometric mean)");
}

fn race(arguments: &Arguments) -> Fallible<()> {
    let ours = Counter::parse(&format!("dpcount=dpcount count {{}} {}", arguments.flags))?;
    let counters = [&[ours], &arguments.counter[..]].concat();
    let paths = arguments.paths.iter().map(|path| instances(path));
    let paths = paths.collect::<Fallible<Vec<_>>>()?.concat();
    if paths.is_empty() {
        return Err("there is no instance to race on".into());
    }
    print_row(counters.iter().map(|counter| counter.name.clone()), "seconds");
    let heats = paths.iter().map(|path| heat(path, &counters, arguments));
    let (rows, agreed): (Vec<_>, Vec<bool>) = heats.collect::<Fallible<_>>()?;
    summarise(&rows, counters.len(), arguments.timeout as f64);
    match agreed.iter().filter(|&&agree| !agree).count() {
        0 => Ok(()),
        disputed => Err(format!("the answers disagree on {disputed} of the files").into()),
    }
}

fn main() -> ExitCode {
    let Err(error) = race(&Arguments::parse()) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
