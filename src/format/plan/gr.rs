//! The primal graph as in PACE 2017, for other programs to decompose.

use super::check_size;
use crate::error::Error;
use crate::limits::Limits;
use crate::plan::exact_neighbours;
use crate::problem::Problem;

/// The problem's primal graph as PACE's `.gr`: an edge joins two variables that share a factor.
///
/// It fails with [`Error::Invalid`] if the squares of the factors' lengths sum to more than 2^27.
pub fn to_gr(problem: &Problem) -> Result<String, Error> {
    let shape = problem.shape();
    check_size(shape.scopes().map(|scope| (scope.len() as u64).pow(2)).sum(), "graph")?;
    let neighbours = exact_neighbours(shape, &Limits::default())?;
    let mut text = format!("p tw {} {}\n", neighbours.len(), neighbours.size() / 2);
    for (around, a) in neighbours.iter().zip(1..) {
        let mut later: Vec<u32> = around.iter().map(|b| b + 1).filter(|&b| a < b).collect();
        later.sort_unstable();
        text.extend(later.into_iter().map(|b| format!("{a} {b}\n")));
    }
    Ok(text)
}
