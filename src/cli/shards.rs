//! The flags that spread work over processes and machines.

use crate::jobs::Shard;

#[derive(clap::Args)]
pub struct ShardFlags {
    /// Do only the Ith of N parts, from 1/N to N/N
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    pub shard: Option<Shard>,
    /// Submit N shards as a Slurm job array, and wait for them [default: 16]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "16", value_parser = clap::value_parser!(u32).range(1..))]
    pub slurm: Option<u32>,
    /// An option for sbatch, as in --sbatch=--partition=long; repeatable
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
    /// Do not wait for Slurm; the same command reports later
    #[arg(long, requires = "slurm")]
    pub detach: bool,
}
