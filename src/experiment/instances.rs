//! A study's instances, in an order that is the same on every machine.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::programs::{self, RandomProgram};
use super::study::{Grid, Parameter, Setting, Study};
use super::{At, Error, printable};
use crate::jobs::entries;

const COMPRESSED: [&str; 4] = ["gz", "xz", "bz2", "zst"];

pub enum Instance {
    Generated { setting: Arc<Setting>, seed: u32, repeat: u32 },
    File { path: PathBuf, name: String },
    Program(RandomProgram),
}

impl Instance {
    pub fn name(&self) -> String {
        match self {
            Self::File { name, .. } => name.clone(),
            Self::Program(program) => program.name(),
            Self::Generated { setting, seed, .. } => {
                let [n, mu, k, rho, d, e] = Parameter::ALL.map(|parameter| &setting[parameter]);
                format!("n{n}-mu{mu}-k{k}-rho{rho}-d{d}-e{e}-s{seed}")
            }
        }
    }
}

pub fn list(study: &Study) -> Result<Vec<Instance>, Error> {
    if let Some(grids) = &study.programs {
        return Ok(programs::list(grids, study.seed)?.into_iter().map(Instance::Program).collect());
    }
    match &study.generate {
        Some(grid) => generated(grid, study.seed),
        None => files(&study.instances),
    }
}

/// CRC-32, whose values are fixed by a standard.
pub fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

/// One whole repeat comes after another, so that a study cut short still covers the grid.
fn generated(grid: &Grid, study_seed: u32) -> Result<Vec<Instance>, Error> {
    let settings = grid.settings().map_err(Error::Refused)?;
    let settings: Vec<Arc<Setting>> = settings.into_iter().map(Arc::new).collect();
    let instance = |setting: &Arc<Setting>, repeat: u32| {
        // δ and ε stay out of the seed, so that their runs pair up on one formula.
        let [n, mu, k, rho, ..] = Parameter::ALL.map(|parameter| &setting[parameter]);
        let seed = checksum(format!("{study_seed} {n} {mu} {k} {rho} {repeat}").as_bytes());
        Instance::Generated { setting: Arc::clone(setting), seed, repeat }
    };
    let repeat = |repeat| settings.iter().map(move |setting| instance(setting, repeat));
    Ok((1..=grid.repeats).flat_map(repeat).collect())
}

/// Each is named by its path from the deepest folder that holds them all.
fn files(roots: &[PathBuf]) -> Result<Vec<Instance>, Error> {
    let mut paths = Vec::new();
    for root in roots {
        let found =
            if fs::metadata(root).at(root)?.is_dir() { walk(root)? } else { vec![root.clone()] };
        if found.is_empty() {
            return Err(Error::Refused(format!(
                "{}: no file here has a name that ends in `cnf` or `dimacs`, compressed or not",
                root.display()
            )));
        }
        paths.extend(found);
    }
    paths.sort();
    paths.dedup();

    let mut folders = paths.iter().take(1).flat_map(|path| path.ancestors().skip(1));
    let common = folders.find(|folder| paths.iter().all(|path| path.starts_with(folder)));
    let depth = common.map_or(0, |folder| folder.components().count());
    let instance = |path: PathBuf| {
        let name = printable(&PathBuf::from_iter(path.components().skip(depth)).to_string_lossy());
        Instance::File { path, name }
    };
    Ok(paths.into_iter().map(instance).collect())
}

/// Follows links, and enters no folder twice.
fn walk(root: &Path) -> Result<Vec<PathBuf>, Error> {
    let (mut found, mut folders, mut seen) = (Vec::new(), vec![root.to_owned()], HashSet::new());
    while let Some(folder) = folders.pop() {
        if !seen.insert(folder.canonicalize().at(&folder)?) {
            continue;
        }
        for path in entries(&folder)? {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            match name.starts_with('.') {
                false if path.is_dir() => folders.push(path),
                false if names_a_formula(&name) => found.push(path),
                _ => {}
            }
        }
    }
    Ok(found)
}

fn names_a_formula(name: &str) -> bool {
    let ending = name.rsplit('.').find(|ending| !COMPRESSED.contains(ending));
    ending.is_some_and(|ending| ending.ends_with("cnf") || ending == "dimacs")
}
