//! `dpcount infer`.

use super::Failure;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_arguments: Arguments) -> Result<(), Failure> {
    Err(Failure::Usage("this command is not built yet".into()))
}
