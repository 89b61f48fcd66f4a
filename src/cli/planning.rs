//! The flags that choose a plan.

use std::path::PathBuf;

use dpcount::Options;
use dpcount::plan::{Clustering, Order};

use super::Failure;
use super::values::named;

#[derive(clap::Args)]
#[command(next_help_heading = "Planning")]
pub struct PlanningFlags {
    /// Plan with ADDMC's heuristics in place of a tree decomposition
    #[arg(long, value_parser = named(Clustering::ALL, Clustering::name), ignore_case = true)]
    pub clustering: Option<Clustering>,
    /// The variable order that ADDMC's clustering follows
    #[arg(long, value_name = "ORDER", value_parser = named(Order::ALL, Order::name), ignore_case = true)]
    pub cluster_order: Option<Order>,
    /// The variable order of decision diagrams
    #[arg(long, value_name = "ORDER", value_parser = named(Order::ALL, Order::name), ignore_case = true)]
    pub diagram_order: Option<Order>,
    /// Check and use a given .jt or .td file, on the formula as it stands
    #[arg(long, value_name = "FILE", conflicts_with_all = ["clustering", "cluster_order"])]
    pub plan: Option<PathBuf>,
}

impl PlanningFlags {
    /// Sets the heuristics and loads the plan. Call it before `EngineFlags::apply`.
    pub fn apply(&self, options: &mut Options) -> Result<(), Failure> {
        options.heuristics.clustering = self.clustering;
        options.heuristics.cluster_order = self.cluster_order;
        options.heuristics.diagram_order = self.diagram_order;
        if let Some(path) = &self.plan {
            options.plan = Some(dpcount::format::plan::read_file(path)?);
        }
        Ok(())
    }
}
