//! Probabilistic logic programs, in ProbLog's syntax. See [`program`](crate::program).

mod parser;
mod tokens;

use super::recognise::COMPRESSED;
use super::text::input_error;
use super::{network, to_competition};
use crate::error::Error;
use crate::limits::{Cancel, Stop};
use crate::program::term::Terms;
use crate::program::{Grounded, Place, Program};
use parser::Parser;

const LIBRARY: &str = include_str!("library.pl");
const EXTENSIONS: [&str; 3] = ["pl", "plp", "problog"];

/// Whether a text is meant as a program rather than a network or a formula. Its content decides,
/// and its `name` too if it does not open with a clause.
pub fn is_program(text: &str, name: &str) -> bool {
    // A comment of BIF, such as `// - by hand.`, may look like a clause.
    let opens_with_clause = !text.trim_start().starts_with("//")
        && matches!(Parser::new(text).statement(&mut Terms::new()), Ok(Some(_)));
    let name = name.to_ascii_lowercase();
    let extension = name.rsplit('.').find(|part| !COMPRESSED.contains(part));
    let is_named_so = name.contains('.') && extension.is_some_and(|it| EXTENSIONS.contains(&it));
    let has_query = || text.lines().any(|line| line.starts_with("query("));
    !is_formula(text)
        && (opens_with_clause || !network::is_network(text) && (is_named_so || has_query()))
}

/// A comment of DIMACS, such as `c - made by hand.`, may look like a clause, so the header decides.
fn is_formula(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('c'));
    let mut words = first.unwrap_or_default().split_whitespace();
    words.next() == Some("p") && words.next().is_some_and(|kind| kind.ends_with("cnf"))
}

/// Reads a program. `name` stands for the text in errors.
///
/// [`read_text_file`](super::read_text_file) gives the `text` of a file, whatever its compression
/// and encoding.
pub fn read(text: &str, name: &str, cancel: &Cancel) -> Result<Program, Error> {
    read_all(&[(text, name)], cancel)
}

/// Like [`read`], for one program in several texts, each with its name.
pub fn read_all(texts: &[(&str, &str)], cancel: &Cancel) -> Result<Program, Error> {
    let mut program = Program::new();
    for (file, &(text, name)) in (0..).zip(texts) {
        program.files.push(name.into());
        let mut parser = Parser::new(text);
        while let Some((statement, line)) = parser
            .statement(&mut program.terms)
            .map_err(|cause| input_error(name, Some(parser.line().into()), cause))?
        {
            if cancel.is_cancelled() {
                return Err(Stop::Cancelled.into());
            }
            program.add(statement, Place { file, line })?;
        }
        if file == 0 && program.is_empty() {
            return Err(input_error(name, None, "the program has no clauses"));
        }
    }

    let mut parser = Parser::new(LIBRARY);
    let next = || parser.statement(&mut program.terms).expect("the library is well formed");
    let mut library = Vec::from_iter(std::iter::from_fn(next).map(|(statement, _)| statement));
    library.retain(|&statement| !program.defines(statement));
    library.into_iter().try_for_each(|statement| program.add(statement, Place::default()))?;
    Ok(program)
}

/// A ground program in the competition's format, with a line `c o query VARIABLE ATOM` for each
/// query.
pub fn to_text(grounded: &Grounded) -> Result<String, Error> {
    let mut text = to_competition(&grounded.problem)?;
    let queries = grounded.queries.iter();
    text.extend(queries.map(|(atom, variable)| format!("c o query {variable} {atom}\n")));
    Ok(text)
}
