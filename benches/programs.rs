//! Compares `dpcount infer` with ProbLog (`pip install problog pysdd`), and times loading.
//!
//! ```text
//! cargo bench --bench programs -- agree --problog venv/bin/problog
//! cargo bench --bench programs -- race --problog venv/bin/problog
//! cargo bench --bench programs -- load
//! ```
//!
//! Runs take turns. Each is a whole process, and its time is by the wall clock.

#[path = "programs/families.rs"]
mod families;
#[path = "../tests/programs/worlds.rs"]
mod worlds;

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use clap::Parser;
use worlds::{Halt, Worlds};

type Fallible<T> = Result<T, Box<dyn Error>>;
type Answers = BTreeMap<String, f64>;

/// ProbLog prints eight digits.
const TOLERANCE: f64 = 1e-7;
const BACK_ENDS: [&str; 2] = ["sdd", "ddnnf"];
/// A program counts in the race if ProbLog needs this many seconds.
const SLOW: f64 = 1.0;
const POLL: Duration = Duration::from_micros(200);

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mode {
    /// Check small generated programs against ProbLog, and enumerate worlds where the two differ
    Agree,
    /// Time both on generated programs, smokers and grids
    Race,
    /// Time loading more and more facts
    Load,
}

#[derive(Parser)]
struct Arguments {
    #[arg(default_value = "load")]
    mode: Mode,
    #[arg(long, default_value = "problog")]
    problog: PathBuf,
    #[arg(long, default_value = env!("CARGO_BIN_EXE_dpcount"))]
    dpcount: PathBuf,
    /// How many programs both must answer alike
    #[arg(long, default_value_t = 1000)]
    programs: usize,
    /// The time for each run
    #[arg(long, value_name = "SECONDS", default_value_t = 20.0)]
    timeout: f64,
    /// Where the programs go
    #[arg(long, default_value = env!("CARGO_TARGET_TMPDIR"))]
    folder: PathBuf,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

struct Run {
    seconds: f64,
    /// Nothing if it failed.
    answers: Option<Answers>,
    printed: String,
}

impl Arguments {
    fn save(&self, name: &str, text: &str) -> Fallible<PathBuf> {
        let path = self.folder.join(format!("{name}.pl"));
        Ok(fs::write(&path, text).map(|()| path)?)
    }

    /// `line` finds a query and its probability in a line of output.
    fn run(
        &self,
        command: &mut Command,
        timeout: f64,
        line: fn(&str) -> Option<(&str, &str)>,
    ) -> Fallible<Run> {
        let log = self.folder.join("output");
        let file = File::create(&log)?;
        // ProbLog starts a compiler, which must end with it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let start = Instant::now();
        let mut child = command.stdout(file.try_clone()?).stderr(file).spawn()?;
        while child.try_wait()?.is_none() && start.elapsed().as_secs_f64() < timeout {
            std::thread::sleep(POLL.max(start.elapsed() / 200));
        }
        let seconds = start.elapsed().as_secs_f64();
        if child.try_wait()?.is_none() {
            Command::new("kill").args(["-KILL", "--", &format!("-{}", child.id())]).status()?;
        }
        let (succeeded, printed) = (child.wait()?.success(), fs::read_to_string(log)?);
        let pairs = printed.lines().filter_map(line);
        let answers =
            pairs.filter_map(|(atom, it)| Some((atom.replace(' ', ""), it.trim().parse().ok()?)));
        Ok(Run { seconds, answers: succeeded.then(|| answers.collect()), printed })
    }

    fn ours(&self, file: &Path) -> Fallible<Run> {
        let mut command = Command::new(&self.dpcount);
        command.args(["infer", "--threads=1"]).arg(file);
        self.run(&mut command, self.timeout, |line| line.strip_prefix("query ")?.rsplit_once(' '))
    }

    fn theirs(&self, file: &Path, back_end: &str, timeout: f64) -> Fallible<Run> {
        let mut command = Command::new(&self.problog);
        self.run(command.arg(file).args(["-k", back_end]), timeout, |line| line.rsplit_once(":\t"))
    }

    fn agree(&self) -> Fallible<()> {
        let mut tally = BTreeMap::<&str, usize>::new();
        for seed in 0.. {
            if tally.get("agree") == Some(&self.programs) {
                break;
            }
            let text = families::small(seed)?;
            let file = self.save(&format!("small-{seed}"), &text)?;
            let (ours, theirs) =
                (self.ours(&file)?, self.theirs(&file, BACK_ENDS[0], self.timeout)?);
            let verdict = match (&ours.answers, &theirs.answers) {
                (Some(ours), Some(theirs)) if are_alike(ours, theirs) => "agree",
                (None, None) if ours.printed.contains("not ground") => "both refuse",
                (None, None) => "both fail",
                (None, _) => "UNSETTLED: only dpcount fails",
                (Some(ours), theirs) => match (enumerate(&text, ours), theirs) {
                    (Ok(true), Some(_)) => "ProbLog differs, and enumeration agrees with dpcount",
                    (Ok(true), None) => "ProbLog fails, and enumeration agrees with dpcount",
                    (Err(_), None) => "ProbLog fails, and so does enumeration",
                    _ => "UNSETTLED: enumeration does not agree",
                },
            };
            if !["agree", "both refuse"].contains(&verdict) {
                println!(
                    "{}: {verdict}: {}",
                    file.display(),
                    theirs.printed.lines().last().unwrap_or("")
                );
            }
            *tally.entry(verdict).or_default() += 1;
        }
        tally.iter().for_each(|(verdict, count)| println!("{count:>6} {verdict}"));
        if tally.keys().any(|it| it.starts_with("UNSETTLED")) {
            Err("see above".into())
        } else {
            Ok(())
        }
    }

    fn race(&self) -> Fallible<()> {
        let mut ratios = BTreeMap::<String, Vec<f64>>::new();
        for (family, name, text) in families::racing()? {
            let file = self.save(&format!("{family}-{name}"), &text)?;
            let ours = self.ours(&file)?;
            // A back end is stopped once it is slower than the other, and a failure costs the limit.
            let (mut best, mut winner) = (self.timeout, "neither");
            for back_end in BACK_ENDS {
                let Run { seconds, answers, printed } = self.theirs(&file, back_end, best)?;
                match (&ours.answers, answers) {
                    (Some(ours), Some(theirs)) if !are_alike(ours, &theirs) => {
                        return Err(format!("{}: the answers differ", file.display()).into());
                    }
                    (_, Some(_)) => (best, winner) = (seconds, back_end),
                    _ if printed.contains("NonGround") => {
                        (best, winner) = (0.0, "refused");
                        break;
                    }
                    _ => {}
                }
            }
            let seconds = if ours.answers.is_some() { ours.seconds } else { self.timeout };
            println!(
                "{family:<12} {name:<10} {seconds:>8.4} s {best:>8.2} s {winner:<8} {:>6.0}",
                best / seconds
            );
            let solved = (winner != "neither").then_some("all that ProbLog finishes");
            for group in [family, "all"].into_iter().chain(solved).filter(|_| best >= SLOW) {
                ratios.entry(group.into()).or_default().push(best / seconds);
            }
        }
        for (group, ratios) in ratios {
            let mean = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
            println!("{group}: {:.0} times as fast, over {} programs", mean.exp(), ratios.len());
        }
        Ok(())
    }

    fn load(&self) -> Fallible<()> {
        for facts in [125_000, 250_000, 500_000, 1_000_000, 2_000_000] {
            let run = self.ours(&self.save("facts", &families::facts(facts))?)?;
            let stages = run.printed.lines().find(|line| line.contains("loading"));
            println!(
                "{facts:>8} facts: {}",
                stages.ok_or(run.printed.as_str())?.trim_start_matches("c o ")
            );
        }
        Ok(())
    }
}

/// Whether going through the worlds gives these answers.
fn enumerate(text: &str, answers: &Answers) -> Result<bool, Halt> {
    let mut worlds = Worlds::of(text);
    answers.iter().try_fold(true, |all, (atom, found)| {
        Ok(all && (worlds.probability(atom)? - found).abs() < TOLERANCE)
    })
}

fn are_alike(ours: &Answers, theirs: &Answers) -> bool {
    let of = |answers: &Answers, atom| answers.get(atom).copied().unwrap_or(0.0);
    let mut atoms = ours.keys().chain(theirs.keys());
    !theirs.is_empty() && atoms.all(|atom| (of(ours, atom) - of(theirs, atom)).abs() < TOLERANCE)
}

fn main() -> Fallible<()> {
    let arguments = Arguments::parse();
    fs::create_dir_all(&arguments.folder)?;
    match arguments.mode {
        Mode::Agree => arguments.agree(),
        Mode::Race => arguments.race(),
        Mode::Load => arguments.load(),
    }
}
