//! The formats that are known by name, and what to do with each.

use super::Role;

#[derive(Clone, Copy)]
pub enum Format {
    Read(Role),
    Other { name: &'static str, remedy: &'static str },
}

const fn other(name: &'static str, remedy: &'static str) -> Format {
    Format::Other { name, remedy }
}

const EXPORT: &str = "export it as BIF, XMLBIF, XDSL, Hugin .net, Netica .dne or UAI, and query \
                      that with `dpcount infer`";
const VIA_GENIE: &str = "open it in GeNIe, save it as .xdsl, and query that with `dpcount infer`";
const ENCODE: &str = "encode it as DIMACS CNF with the same count, and run `dpcount count` on that";
const OBSERVE: &str = "give its findings with --given NAME=STATE, or in a .evid or .inst file";
const UNQUANTIFY: &str =
    "drop the quantifier lines, and list the variables to count over in a `c p show` line";
const UNCOMPILED: &str = "run `dpcount count` on the CNF that it was compiled from";

pub const NETA: Format = other(
    "a binary Netica network (.neta)",
    "open it in Netica, save it as .dne, and query that with `dpcount infer`",
);
pub const HKB: Format = other(
    "a binary Hugin knowledge base (.hkb)",
    "open it in Hugin, save it as .net, and query that with `dpcount infer`",
);
pub const DSL: Format = other("a network in GeNIe's old DSL format (.dsl)", VIA_GENIE);
pub const DSC: Format = other("a Microsoft MSBN network (.dsc)", VIA_GENIE);
pub const XBN: Format = other("a Microsoft MSBNx network (.xbn)", EXPORT);
pub const ERGO: Format = other("an Ergo network (.erg)", VIA_GENIE);
pub const PGMX: Format = other("an OpenMarkov network in ProbModelXML (.pgmx)", EXPORT);
pub const UNBBAYES: Format = other(
    "a network in UnBBayes's own XML",
    "save it as .net in UnBBayes, and query that with `dpcount infer`",
);
pub const BAYESIALAB: Format = other("a BayesiaLab network (.xbl)", EXPORT);
pub const AGRUM: Format = other("a network in one of pyAgrum's own formats", EXPORT);
pub const PMML: Format = other("a PMML model", EXPORT);
pub const LIBDAI: Format = other("a libDAI factor graph (.fg)", EXPORT);
pub const NETICA_CASES: Format = other("a Netica case file (.cas)", OBSERVE);
pub const HUGIN_CASE: Format = other("a Hugin case file (.hcs)", OBSERVE);

pub const WCNF: Format = other(
    "a MaxSAT file (WCNF), with weights on clauses",
    "counting needs `p cnf` with weights on literals",
);
pub const QDIMACS: Format = other("a quantified formula (QDIMACS)", UNQUANTIFY);
pub const SDIMACS: Format = other(
    "a stochastic formula (SDIMACS)",
    "write the random variables as `c p weight` and `c p show` lines, and drop the quantifiers",
);
pub const DNF: Format = other(
    "a DNF formula (`p dnf`)",
    "negate every literal to get a CNF, and subtract its count from that of all assignments",
);
pub const ICNF: Format = other("an incremental formula (iCNF)", ENCODE);
pub const KNF: Format = other("a formula with cardinality constraints (KNF)", ENCODE);
pub const GCNF: Format = other("a formula with groups of clauses (GCNF)", ENCODE);
pub const SAT: Format = other("a formula in DIMACS's non-clausal SAT format", ENCODE);
pub const OPB: Format = other("a pseudo-Boolean problem (OPB)", ENCODE);
pub const AIGER: Format = other("an AIGER circuit", ENCODE);
pub const BLIF: Format = other("a BLIF circuit", ENCODE);
pub const BENCH: Format = other("an ISCAS circuit (.bench)", ENCODE);
pub const SMTLIB: Format = other("an SMT-LIB script", ENCODE);
pub const CONSTRAINTS: Format = other("a constraint problem (XCSP, MiniZinc or WCSP)", ENCODE);
pub const FEATURES: Format = other("a feature model (FeatureIDE, SXFM or UVL)", ENCODE);
pub const PROGRAM: Format = other(
    "a logic program (ProbLog or ASP)",
    "query a ProbLog program with `dpcount infer FILE`, or make a formula of it with `dpcount convert`",
);
pub const NNF: Format = other("a compiled circuit (NNF)", UNCOMPILED);
pub const SDD: Format = other("a sentential decision diagram (SDD) or its vtree", UNCOMPILED);
pub const GRAPH: Format = other(
    "a graph in the DIMACS or PACE format",
    "--plan takes a tree decomposition (.td) of a formula's graph, not the graph",
);

pub const STUDY: Format = other("a TOML file", "run a study with `dpcount experiment`");
pub const JSON: Format = other("a JSON file", "export it as DIMACS CNF, or a network as BIF");
pub const HTML: Format = other("an HTML page", "download the raw file rather than its page");
pub const LFS: Format = other("a Git LFS pointer", "fetch the file itself with `git lfs pull`");
pub const BINARY: Format = other("a binary file", "save it in a text format");
