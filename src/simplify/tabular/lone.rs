//! Sums out the variables that one clause, cube or XOR alone mentions. That needs no table, so it
//! works at any length.

use super::Reducer;
use super::store::{Item, Literals};
use crate::number::{Value, in_pairs};
use crate::problem::{Kind, Lit, Var};
use crate::simplify::fate::Fate;

impl<N: Value> Reducer<N> {
    /// Says whether `var` is such a variable, and something was done about it.
    pub(super) fn strip_lone_variables(&mut self, var: Var) -> bool {
        let store = &self.store;
        let is_lone = |var: Var| store.degree[var.index()] == 1 && !store.is_kept[var.index()];
        let only = store
            .factors_of(var)
            .next()
            .filter(|(_, item)| is_lone(var) && item.kind != Kind::Table);
        let Some((id, item)) = only else { return false };
        let hidden = store.is_hidden(var);
        let [low, high] = &store.weights[var.index()];
        let has_company = item
            .variables()
            .any(|other| other != var && is_lone(other) && store.is_hidden(other) == hidden);
        let in_turn = hidden || !item.variables().any(|other| store.is_hidden(other));
        if !has_company && (!in_turn || (item.kind == Kind::Parity && !low.same(high))) {
            return false;
        }
        if let Some(item) = self.store.take(id) {
            if has_company && !hidden {
                self.merge_lone_variables(item)
            } else {
                self.sum_out(var, item)
            }
        }
        true
    }

    /// Puts one variable in the place of all the lone shown ones. That keeps a projected count too.
    fn merge_lone_variables(&mut self, item: Item<N>) {
        let store = &mut self.store;
        let is_lone = |literal: &Lit| {
            let var = literal.var().index();
            store.degree[var] == 0 && !store.hidden[var] && !store.is_kept[var]
        };
        let (lone, mut literals): (Literals, Literals) =
            item.literals.iter().copied().partition(is_lone);
        // A clause is a cube of its negations. Each pair is the weight of failing and of holding.
        let in_cube = |literal: Lit| if item.kind == Kind::Clause { !literal } else { literal };
        let weights = |literal: Lit| {
            [!literal, literal]
                .map(|side| store.weights[side.var().index()][usize::from(side.value())].clone())
        };
        let pairs = lone.iter().map(|&literal| weights(in_cube(literal))).collect();
        let merged = in_pairs(pairs, |[fails, holds], [other_fails, other_holds]| {
            let (both, neither) = (holds.times(other_holds), fails.times(other_fails));
            let one = holds.times(other_fails).plus(&fails.times(other_holds));
            if item.kind == Kind::Parity {
                [neither.plus(&both), one]
            } else {
                [neither.plus(&one), both]
            }
        });
        let (Some(mut merged), [kept, gone @ ..]) = (merged, &lone[..]) else { return };
        if !in_cube(*kept).value() {
            merged.reverse();
        }
        gone.iter().for_each(|literal| store.fate[literal.var().index()] = Fate::Eliminated);
        store.weights[kept.var().index()] = [N::one(), N::one()];
        store.weigh(kept.var(), &merged);
        literals.push(*kept);
        store.post(Item { literals, ..item });
    }

    fn sum_out(&mut self, var: Var, Item { kind, literals, values }: Item<N>) {
        let store = &mut self.store;
        store.fate[var.index()] = Fate::Eliminated;
        let [low, high] = store.weights[var.index()].clone();
        if kind == Kind::Parity {
            // Whatever the others are, one value of this variable meets the XOR.
            return store.multiply(low);
        }
        let in_cube =
            literals.iter().map(|&literal| if kind == Kind::Clause { !literal } else { literal });
        let (own, mut rest): (Literals, Literals) =
            in_cube.partition(|literal| literal.var() == var);
        let [outside, inside] = values.try_into().unwrap_or([N::one(), N::zero()]);
        let values = if store.is_hidden(var) {
            // One hidden variable can leave the cube or stay in it, so more of them add nothing.
            rest.retain(|literal| {
                let goes =
                    store.degree[literal.var().index()] == 0 && store.is_hidden(literal.var());
                if goes {
                    store.fate[literal.var().index()] = Fate::Eliminated;
                }
                !goes
            });
            vec![outside.clone(), inside.either(&outside)]
        } else {
            let (fails, holds) = if own[0].value() { (&low, &high) } else { (&high, &low) };
            vec![outside.times(&low.plus(&high)), inside.times(holds).plus(&outside.times(fails))]
        };
        self.admit_cube(rest, values);
    }
}
