//! What a study is, and the TOML file that states one.
//!
//! Every study, built in or not, is one of these values, and reads back from its own text. This
//! module needs nothing else from the binary, so that a fuzz target can include it.

mod built_in;
mod counter;
mod grid;
mod programs;
mod values;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize};

pub use built_in::{BuiltIn, Scale};
pub use counter::Counter;
pub use grid::{Grid, Parameter, Setting};
pub use programs::{Dimension, ProgramGrid, ProgramSetting, Programs};
pub use values::Values;

const VERSION: u32 = 1;
/// The most runs in a study.
pub const MAX_RUNS: usize = 5_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Study {
    version: u32,
    pub name: String,
    /// Whose tables and plots to make. Without it they follow from the grid.
    pub analysis: Option<BuiltIn>,
    pub seed: u32,
    /// For each run, in seconds on the wall clock.
    pub timeout: f64,
    /// For each run.
    pub memory_mib: u64,
    /// Whether to plan apart from counting, so that even a run that fails has a width.
    pub widths: bool,
    /// Whether to ask for satisfiability alone, in place of a count.
    pub decide: bool,
    /// The relative difference at which counts disagree.
    pub tolerance: f64,
    /// Where other counters run.
    pub directory: Option<PathBuf>,
    /// Files, and folders of them.
    #[serde(deserialize_with = "paths", skip_serializing_if = "Vec::is_empty")]
    pub instances: Vec<PathBuf>,
    pub generate: Option<Grid>,
    /// Logic programs, in place of formulas.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub programs: Option<Programs>,
    #[serde(rename = "counter")]
    pub counters: Vec<Counter>,
}

impl Default for Study {
    fn default() -> Self {
        Self {
            version: VERSION,
            name: String::new(),
            analysis: None,
            seed: 0,
            timeout: 60.0,
            memory_mib: 8 << 10,
            widths: true,
            decide: false,
            tolerance: 1e-6,
            directory: None,
            instances: Vec::new(),
            generate: None,
            programs: None,
            counters: vec![Counter::engine("auto")],
        }
    }
}

/// Why a study file cannot be read.
#[derive(Debug)]
pub struct Malformed {
    pub line: usize,
    pub cause: String,
}

impl Study {
    /// Reads the text of a study file. Flags may yet change the study, so [`check`](Self::check) it
    /// after them.
    pub fn parse(text: &str) -> Result<Self, Malformed> {
        #[derive(Deserialize)]
        struct Header {
            version: Option<toml::Spanned<u32>>,
        }
        let at = |offset: usize, cause: String| {
            let breaks = text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            Malformed { line: breaks + 1, cause }
        };
        let malformed = |error: toml::de::Error| {
            at(error.span().map_or(0, |span| span.start), error.message().into())
        };
        // A later version's keys would be unknown, which is the less helpful thing to say.
        let Header { version } = toml::from_str(text).map_err(malformed)?;
        if let Some(version) = version.filter(|version| *version.get_ref() != VERSION) {
            let cause = format!("this release reads version {VERSION}, not {}", version.get_ref());
            return Err(at(version.span().start, cause));
        }
        toml::from_str(text).map_err(malformed)
    }

    /// Makes the paths absolute, given the absolute path of the folder that the file is in.
    pub fn anchor(&mut self, folder: &Path) {
        for path in &mut self.instances {
            *path = folder.join(&path);
        }
        if self.counters.iter().any(|counter| !counter.is_ours()) {
            self.directory =
                Some(self.directory.as_ref().map_or(folder.into(), |to| folder.join(to)));
        }
    }

    /// Fails with the cause if the study cannot be run.
    pub fn check(&self) -> Result<(), String> {
        self.check_instances()?;
        for (holds, cause) in [
            (
                self.timeout > 0.0 && self.timeout <= 1e8,
                "`timeout` must be above 0 and at most 1e8",
            ),
            ((1..1 << 40).contains(&self.memory_mib), "`memory_mib` must be from 1 to 2^40"),
            ((0.0..1.0).contains(&self.tolerance), "`tolerance` must be at least 0 and below 1"),
            (!self.counters.is_empty(), "there must be at least one `[[counter]]`"),
        ] {
            if !holds {
                return Err(cause.into());
            }
        }
        let mut names = HashSet::new();
        for counter in &self.counters {
            counter.check().map_err(|cause| format!("counter {:?}: {cause}", counter.name))?;
            if !names.insert(&counter.name) {
                return Err(format!("two counters are named {:?}", counter.name));
            }
        }
        Ok(())
    }

    fn check_instances(&self) -> Result<(), String> {
        let reads_files = matches!(self.analysis, None | Some(BuiltIn::Heuristics)) && !self.decide;
        let fits_programs = matches!(self.analysis, None | Some(BuiltIn::Programs)) && !self.decide;
        Err(match (&self.programs, &self.generate, self.instances.is_empty()) {
            (Some(programs), None, true) if fits_programs => return programs.check(),
            (Some(_), ..) => "a study of logic programs draws its own, and takes no formulas",
            _ if self.analysis == Some(BuiltIn::Programs) => "this analysis needs `[programs]`",
            (_, Some(grid), true) => return grid.settings().map(drop),
            (_, None, false) if reads_files => return Ok(()),
            (_, None, false) => "this study works on generated instances only",
            (_, Some(_), false) => "give `instances` or `[generate]`, not both",
            (_, None, true) => {
                "there are no instances: give `instances`, `[generate]` or --instances"
            }
        }
        .into())
    }
}

fn paths<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<PathBuf>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a path, or a list of paths")]
    enum Written {
        One(PathBuf),
        Many(Vec<PathBuf>),
    }
    Ok(match Written::deserialize(input)? {
        Written::One(path) => vec![path],
        Written::Many(paths) => paths,
    })
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;

    #[test]
    fn built_in_studies_read_back_from_their_text() {
        for built_in in BuiltIn::value_variants() {
            let study = built_in.study(Scale::Quick);
            study.check().unwrap();
            assert_eq!(Study::parse(&toml::to_string(&study).unwrap()).unwrap(), study);
        }
    }

    #[test]
    fn malformed_files_name_the_line_and_cause() {
        for (text, line, cause) in [
            ("seed = 1\ntimout = 3", 2, "unknown field `timout`"),
            ("shiny = true\nversion = 2", 2, "reads version 1, not 2"),
            ("[generate]\nvariables = 9\ndensity = \"1:2\"", 3, "FROM:TO:STEP"),
            ("[generate]\nvariables = 9\ndensity = [1, nan]", 3, "not a finite number"),
            ("\n[generate]\nvariables = 9", 2, "missing field `density`"),
            ("\n\ninstances = 3", 3, "a path"),
        ] {
            let error = Study::parse(text).unwrap_err();
            assert!(error.line == line && error.cause.contains(cause), "{error:?}");
        }
    }

    #[test]
    fn impossible_studies_are_refused() {
        for (text, cause) in [
            ("", "no instances"),
            ("instances = 'a'\ngenerate = { variables = 9, density = 1 }", "not both"),
            ("instances = 'a'\nanalysis = 'delta'", "generated instances only"),
            ("instances = 'a'\ntimeout = nan", "`timeout`"),
            ("instances = 'a'\ncounter = [{ name = 'x' }, { name = 'x' }]", "two counters"),
            ("instances = 'a'\ncounter = [{ name = 'x', command = ['x'] }]", "{file}"),
            ("generate = { variables = 9.5, density = 1 }", "whole number"),
            ("generate = { variables = [9, 3], density = 1 }", "κ = 3"),
            ("generate = { variables = 9, density = 1, delta = 0.6, epsilon = 0.6 }", "δ + ε"),
            ("generate = { variables = 9, density = 1, delta = [0, 2] }", "δ = 2"),
            ("generate = { variables = '9:9000:1', density = '1:9000:1' }", "limit"),
        ] {
            let error = Study::parse(text).unwrap().check().unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
