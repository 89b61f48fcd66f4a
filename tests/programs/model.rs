//! The random model: its counts, its listings and its constraints.

use std::collections::HashSet;
use std::ops::ControlFlow;

use dpcount::generate::program::{Cycles, Facts, Parameters, draw, how_many, list};

fn model(arities: &[u32], variables: u32, constants: u32, nodes: u32, clauses: u32) -> Parameters {
    let mut it = Parameters::new(arities.into());
    (it.variables, it.constants, it.nodes, it.clauses) = (variables, constants, nodes, clauses);
    it.probabilities = vec![1.into()];
    it
}

fn listing(parameters: &Parameters) -> Vec<String> {
    let mut programs = Vec::new();
    let take = |text| {
        programs.push(text);
        ControlFlow::Continue(())
    };
    list(parameters, take).unwrap();
    programs
}

/// The thesis's definitions, read off the text.
fn meets_constraints(text: &str, parameters: &Parameters) -> bool {
    let count = parameters.arities.len();
    let (mut edges, mut depends) = (Vec::new(), vec![vec![false; count]; count]);
    let index = |text: &str| usize::from(text.as_bytes()[1] - b'0');
    for (head, body) in text.lines().filter_map(|line| line.split_once(" :- ")) {
        // For each open parenthesis, whether it is under a negation.
        let mut open = vec![false];
        for (at, letter) in body.char_indices() {
            let negated = open[open.len() - 1] || body[..at].trim_end().ends_with("\\+");
            match letter {
                '(' => open.push(negated),
                ')' => drop(open.pop()),
                'p' => edges.push((index(head), index(&body[at..]), negated)),
                _ => {}
            }
        }
    }
    for (predicate, row) in depends.iter_mut().enumerate() {
        row[predicate] = true;
        for &(from, to, _) in edges.iter().cycle().take(count * edges.len()) {
            row[to] |= row[from];
        }
    }
    let is_forbidden =
        |&(from, to, negated): &(usize, usize, bool)| match parameters.forbidden_cycles {
            Cycles::All => depends[to][from],
            Cycles::Negative => depends[to][from] && negated,
            _ => false,
        };
    let share = |&[p, q]: &[usize; 2]| (0..count).any(|it| depends[p][it] && depends[q][it]);
    !edges.iter().any(is_forbidden) && !parameters.independent.iter().any(share)
}

#[test]
fn constrained_listings_are_the_free_ones_filtered() {
    for free in [
        model(&[2], 2, 1, 3, 1),
        model(&[1, 0], 1, 0, 4, 2),
        model(&[1, 0], 2, 0, 2, 4),
        model(&[0, 0, 1], 1, 0, 2, 4),
        model(&[0, 0, 0, 0], 0, 0, 2, 4),
    ] {
        let all = listing(&free);
        assert_eq!(HashSet::<&String>::from_iter(&all).len(), all.len());
        let last = free.arities.len() - 1;
        let pairs = [vec![], vec![[0, last]], vec![[0, 1], [last, 1]]];
        for independent in pairs.into_iter().take(last + 1) {
            for cycles in [Cycles::None, Cycles::Negative, Cycles::All] {
                let mut parameters = free.clone();
                (parameters.forbidden_cycles, parameters.independent) =
                    (cycles, independent.clone());
                let expected = all.iter().filter(|text| meets_constraints(text, &parameters));
                let listed = listing(&parameters);
                assert_eq!(how_many(&parameters).unwrap().to_string(), listed.len().to_string());
                assert_eq!(HashSet::<&String>::from_iter(&listed), expected.collect());
            }
        }
    }
}

#[test]
fn acyclic_programs_with_one_atom_in_a_body_are_rooted_forests() {
    // By Cayley's formula there are (n + 1)^(n − 1).
    let mut parameters = model(&[0; 6], 0, 0, 1, 6);
    parameters.forbidden_cycles = Cycles::All;
    assert_eq!(how_many(&parameters).unwrap().to_string(), 7_u32.pow(5).to_string());
}

#[test]
fn large_draws_meet_their_constraints_and_say_if_they_are_not_uniform() {
    for (count, cycles, uniform) in
        [(4, Cycles::All, true), (8, Cycles::All, false), (8, Cycles::Negative, false)]
    {
        let mut parameters = model(&vec![1; count], 2, 1, 6, count as u32 + 2);
        (parameters.forbidden_cycles, parameters.independent) = (cycles, vec![[0, 1], [2, 3]]);
        let drawn = draw(&parameters).unwrap();
        assert!(meets_constraints(&drawn.text, &parameters), "{}", drawn.text);
        assert_eq!(
            (drawn.uniform, drawn.text.contains("not exactly uniform")),
            (uniform, !uniform)
        );
        assert!((0..count).all(|head| drawn.text.contains(&format!("\np{head}("))));
    }
}

#[test]
fn facts_are_distinct_and_the_query_is_none_of_them() {
    for seed in 0..20 {
        let (mut parameters, mut facts) = (model(&[1, 2], 2, 0, 3, 2), Facts::new(19, 4));
        (facts.probabilistic, facts.derived_query) = ("0.25".parse().unwrap(), seed % 2 == 0);
        (parameters.facts, parameters.seed, parameters.empty_bodies) = (Some(facts), seed, false);
        let text = draw(&parameters).unwrap().text;
        let ground = text
            .lines()
            .skip(3)
            .map(|line| line[line.find('p').unwrap()..].trim_end_matches([')', '.']));
        assert_eq!(HashSet::<&str>::from_iter(ground).len(), 20, "{text}");
        assert_eq!(text.matches("::").count(), 4);
    }
}

/// If this fails, a change has broken the promise that a seed gives the same bytes in every release.
#[test]
fn a_seed_gives_the_same_bytes() {
    let checksum = |arities: &[u32], cycles| {
        let mut parameters = Parameters::new(arities.into());
        let mut facts = Facts::new(5, 3);
        facts.derived_query = true;
        (parameters.nodes, parameters.constants, parameters.clauses) = (7, 1, 9);
        (parameters.forbidden_cycles, parameters.facts, parameters.seed) = (cycles, Some(facts), 7);
        let (drawn, mut crc) = (draw(&parameters).unwrap(), flate2::Crc::new());
        crc.update(drawn.text.as_bytes());
        (drawn.tries, crc.sum())
    };
    let by_rejection = checksum(&[1, 2, 3], Cycles::Negative);
    let by_census = checksum(&[1, 2, 0, 1], Cycles::All);
    let by_gibbs = checksum(&[1; 7], Cycles::All);
    assert_eq!(
        [by_rejection, by_census, by_gibbs],
        [(1, 2872773860), (1001, 3974330143), (10001, 2464022126)]
    );
}
