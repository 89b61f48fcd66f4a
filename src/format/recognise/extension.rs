//! Knows a format by its file's name, for those whose content has no clear mark.

use super::Role;
use super::formats::*;

pub const COMPRESSED: [&str; 4] = ["gz", "xz", "bz2", "zst"];

pub fn recognise(file: &str) -> Option<Format> {
    let file = file.to_ascii_lowercase();
    let (_, extensions) = file.split_once('.')?;
    Some(match extensions.rsplit('.').find(|extension| !COMPRESSED.contains(extension))? {
        "evid" => Format::Read(Role::Evidence),
        "neta" => NETA,
        "hkb" => HKB,
        "dsl" => DSL,
        "dsc" => DSC,
        "erg" | "ergo" => ERGO,
        "xbl" => BAYESIALAB,
        "bgum" | "jgum" | "o3prm" => AGRUM,
        "fg" => LIBDAI,
        "cas" => NETICA_CASES,
        "hcs" => HUGIN_CASE,
        "wcnf" => WCNF,
        "opb" | "wbo" => OPB,
        "aig" | "aag" => AIGER,
        "smt" | "smt2" => SMTLIB,
        "mzn" | "fzn" | "wcsp" => CONSTRAINTS,
        "uvl" => FEATURES,
        "pl" | "problog" | "lp" => PROGRAM,
        "mln" | "wfomcs" => Format::Read(Role::Sentence),
        "nnf" | "ddnnf" => NNF,
        "toml" => STUDY,
        "json" => JSON,
        _ => return None,
    })
}
