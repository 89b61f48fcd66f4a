use std::collections::BTreeSet;

use super::*;
use crate::plan::JoinTree;
use crate::testing::random_problem;

/// The variables at each node, by listing them.
fn listed_bags(shape: &Shape, tree: &JoinTree) -> Vec<u32> {
    let (mut passed, mut bags) = (Vec::<BTreeSet<Var>>::new(), Vec::new());
    for node in &tree.nodes {
        let literals = node.factors.iter().flat_map(|&factor| shape.literals(factor as usize));
        let mut bag: BTreeSet<Var> = literals.map(|literal| literal.var()).collect();
        bag.extend(node.children.iter().flat_map(|&child| &passed[child as usize]));
        bags.push(bag.len() as u32);
        assert!(node.eliminated.iter().all(|var| bag.remove(var)));
        passed.push(bag);
    }
    assert_eq!(passed.pop(), Some(BTreeSet::new()));
    bags
}

#[test]
fn counted_bags_match_listed_ones() {
    for seed in 0..200 {
        let problem = random_problem(seed, 40);
        let shape = problem.shape();
        let best = Planner::new(shape, seed, &Limits::default()).unwrap().best().clone();
        assert!(best.order.is_sorted_by_key(|&var| !shape.is_hidden(var)));
        let tree = JoinTree::from_order(shape, &best.order);
        let listed = listed_bags(shape, &tree);
        assert_eq!(tree.bags(shape), listed);
        let steps = tree.nodes.iter().zip(listed).flat_map(|(node, bag)| {
            (0..node.eliminated.len()).map(move |done| entries(bag as usize - done))
        });
        assert_eq!(steps.sum::<f64>(), best.cost);
    }
}
