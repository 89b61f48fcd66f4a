//! A counter in a study: `dpcount count` or `infer` with some flags, or another program.

use serde::{Deserialize, Serialize};

/// Flags of `count` that a study sets itself.
const RESERVED: [&str; 5] = ["--json", "--timeout", "--memory", "--maxrss", "--quiet"];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Counter {
    pub name: String,
    /// Flags for `dpcount count`, or on logic programs for `dpcount infer`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub arguments: Vec<String>,
    /// Another program and its arguments, with placeholders such as `{file}`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub command: Vec<String>,
    /// What the line with that program's count starts with.
    pub answer: Option<String>,
    /// Whether that program's counts are approximate, though its output may not say so.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub approximate: bool,
}

impl Counter {
    /// `arguments` is split at spaces.
    pub(super) fn ours(name: &str, arguments: &str) -> Self {
        let arguments = arguments.split(' ').map(String::from).collect();
        Self { name: name.into(), arguments, ..Self::default() }
    }

    /// One of our engines. Only `auto` simplifies, so that the others show their own algorithm.
    pub fn engine(engine: &str) -> Self {
        let plain = if engine == "auto" { "" } else { " --no-simplify" };
        Self::ours(engine, &format!("--engine {engine}{plain}"))
    }

    /// ProbLog, once with each of its back ends for exact inference.
    pub fn problog(program: &str) -> [Self; 2] {
        ["sdd", "ddnnf"].map(|back_end| Self {
            name: format!("ProbLog {back_end}"),
            command: [program, "{file}", "-k", back_end].map(String::from).into(),
            ..Self::default()
        })
    }

    pub fn is_ours(&self) -> bool {
        self.command.is_empty()
    }

    /// The value of a flag among the arguments, given as `--flag value` or as `--flag=value`.
    pub fn value_of(&self, flag: &str) -> Option<&str> {
        self.arguments.iter().enumerate().find_map(|(index, argument)| {
            match argument.strip_prefix(flag)? {
                "" => Some(self.arguments.get(index + 1).map_or("", String::as_str)),
                rest => rest.strip_prefix('='),
            }
        })
    }

    pub(super) fn check(&self) -> Result<(), String> {
        if let Some(flag) = RESERVED.iter().find(|flag| self.value_of(flag).is_some()) {
            return Err(format!("leave {flag} out: the study sets the limits and the output"));
        }
        let names_file = self.command.iter().skip(1).any(|word| word.contains("{file}"));
        Err(match self.is_ours() {
            _ if self.name.is_empty() => "its name is empty",
            true if self.answer.is_some() => "`answer` goes with `command`",
            true if self.approximate => "`approximate` goes with `command`",
            false if !self.arguments.is_empty() => "give `arguments` or `command`, not both",
            false if !names_file => {
                "`command` is a program and its arguments, one of which holds {file}, \
                 such as [\"ganak\", \"{file}\"]"
            }
            _ => return Ok(()),
        }
        .into())
    }
}
