//! The paper's weights: a shuffle splits the variables into three groups.
//!
//! The stream is read the same way whatever δ and ε are, so raising either changes only the
//! variables that move to another group.

use super::parameters::Model;
use super::stream::Stream;

/// By variable, the weight of its positive literal in hundredths.
pub(super) fn draw(model: &Model, mut stream: Stream) -> Vec<u8> {
    let mut ranks: Vec<u32> = (0..model.variables as u32).collect();
    for last in (1..ranks.len()).rev() {
        ranks.swap(last, stream.below(last + 1));
    }
    let percent = |rank: u32| {
        let (extreme, arbitrary) = (100 * u8::from(stream.coin()), 1 + stream.below(99) as u8);
        match (rank as usize).checked_sub(model.deterministic) {
            None => extreme,
            Some(rank) if rank < model.balanced => 50,
            Some(_) => arbitrary,
        }
    };
    ranks.into_iter().map(percent).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn percents(variables: u32, delta: &str, epsilon: &str, seed: u64) -> Vec<u8> {
        let model = Model::of(variables, 3, ["1", "0", delta, epsilon]).unwrap();
        draw(&model, Stream::for_weights(seed))
    }

    #[test]
    fn the_groups_have_their_exact_sizes() {
        let count = |percents: &[u8], wanted: &[u8]| {
            percents.iter().filter(|percent| wanted.contains(percent)).count()
        };
        for seed in 0..50 {
            let drawn = percents(100, "0.29", "0.57", seed);
            assert_eq!(count(&drawn, &[0, 100]), 29);

            // The third group may draw 0.5 too, which it also does when ε is 0.
            let without = percents(100, "0.29", "0", seed);
            let by_chance = count(&without, &[50]);
            assert!((57..=57 + by_chance).contains(&count(&drawn, &[50])));
            assert!(drawn.iter().zip(&without).all(|(&new, &old)| new == old || new == 50));

            assert_eq!(count(&percents(100, "0.29", "0.71", seed), &[50]), 71);
        }
    }

    #[test]
    fn each_group_draws_all_its_values_and_no_others() {
        let values = |delta| BTreeSet::from_iter(percents(3000, delta, "0", 1));
        assert_eq!(values("0"), (1..=99).collect());
        assert_eq!(values("1"), [0, 100].into());
    }
}
