//! `dpcount completions` and `dpcount man`, both made from the flags' own definitions.

use clap_complete::Shell;

use super::Failure;
use super::output::print;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount completions bash > ~/.local/share/bash-completion/completions/dpcount
  dpcount completions fish > ~/.config/fish/completions/dpcount.fish")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount man | man -l -
  dpcount man count > ~/.local/share/man/man1/dpcount-count.1")]
pub struct Man {
    /// The command whose page to print [default: the overview]
    command: Option<String>,
}

pub fn completions(arguments: Completions, mut program: clap::Command) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "dpcount", &mut script);
    print(script)
}

pub fn man(arguments: Man, program: clap::Command) -> Result<(), Failure> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let subject = match &arguments.command {
        None => &program,
        Some(name) => program.find_subcommand(name).ok_or_else(|| {
            Failure::Usage(format!("there is no command `{name}`; `dpcount --help` lists them"))
        })?,
    };
    let mut page = Vec::new();
    let manual = clap_mangen::Man::new(subject.clone());
    let manual = manual.source(concat!("dpcount ", env!("CARGO_PKG_VERSION")));
    manual.render(&mut page).map_err(|error| Failure::Input(error.to_string()))?;
    print(page)
}
