//! Stamps the build with its version and, where there is one, its commit. Studies record the stamp.
//!
//! The script runs again when the sources change, which means a rebuild anyway, and never for a
//! commit alone. The stamp stays true: it names a commit with these very sources, or says `modified`.

use std::path::Path;
use std::process::Command;

const SOURCES: [&str; 4] = ["src", "build.rs", "Cargo.toml", "Cargo.lock"];

fn main() {
    for source in SOURCES.iter().filter(|source| Path::new(source).exists()) {
        println!("cargo::rerun-if-changed={source}");
    }
    let commit = packaged().or_else(checked_out).map(|(hash, modified)| {
        format!(
            " ({}{})",
            hash.get(..12).unwrap_or(&hash),
            if modified { ", modified" } else { "" }
        )
    });
    let version = env!("CARGO_PKG_VERSION");
    println!("cargo::rustc-env=DPCOUNT_BUILD={version}{}", commit.unwrap_or_default());
}

/// From the record that `cargo package` leaves.
fn packaged() -> Option<(String, bool)> {
    let record = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let hash = record.split('"').skip_while(|&word| word != "sha1").nth(2)?;
    Some((hash.into(), record.contains(r#""dirty": true"#)))
}

fn checked_out() -> Option<(String, bool)> {
    // Naming the repository keeps git from finding another that this folder is vendored into.
    let git = |arguments: &[&str]| {
        let mut git = Command::new("git");
        let output =
            git.args(["--git-dir=.git", "--no-optional-locks"]).args(arguments).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    let changes = git(&[&["status", "--porcelain", "--"][..], &SOURCES].concat())?;
    Some((git(&["rev-parse", "HEAD"])?, !changes.is_empty()))
}
