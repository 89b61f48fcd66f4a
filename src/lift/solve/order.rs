//! A recurrence that places the elements one at a time, from the first of the linear order to the last.
//!
//! It follows the incremental algorithm of Tóth and Kuželka (2023). Each new element picks its cell and
//! deals its edges to those before it. Most of these are only counted, and those that the later ones
//! cannot tell apart are counted together. The few that a predecessor relation can still reach are
//! kept by kind, in a window, and there is one function for each window. Other domains go first.

use rustc_hash::FxHashMap;

use super::deal::{Dealt, Neighbours, deal};
use crate::lift::budget::Lifting;
use crate::lift::cells::{Cell, Demand, Placement, System};
use crate::lift::functions::{Builder, Case, Constant, Expr, Linear, Variable};
use crate::lift::range::{Range, Set};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Window {
    /// The kinds of the latest elements, the earliest first.
    latest: Vec<usize>,
    /// In a ring, the first element, once it is not among the latest.
    first: Option<usize>,
}

/// Placed elements that are counted together.
struct Pool {
    example: usize,
    size: Variable,
    /// Their tables are all zero or one, so it matters only whether there are any.
    is_flag: bool,
}

struct Recurrence<'s> {
    system: &'s mut System,
    distances: Vec<u32>,
    is_ring: bool,
    /// Each class, with the number of its elements that are still to be placed.
    left: Vec<(usize, Variable)>,
    /// So many first classes are of other domains than the ordered one.
    unordered: usize,
    pools: Vec<Pool>,
    /// For each kind. One that affects nothing has no pool.
    pool_of: Vec<Option<usize>>,
    functions: FxHashMap<Window, usize>,
    open: Vec<(Window, usize)>,
}

pub fn solve(system: &mut System, builder: &mut Builder<'_>) -> Lifting<Expr> {
    let mut recurrence = Recurrence::new(system, builder)?;
    let sizes =
        recurrence.left.iter().map(|&(class, _)| recurrence.system.classes[class].size.clone());
    let arguments = sizes.chain(recurrence.pools.iter().map(|_| Linear::default())).collect();
    let start = Expr::TailCall(recurrence.function(Window::default(), builder), arguments);
    while let Some((window, function)) = recurrence.open.pop() {
        builder.functions[function].cases = recurrence.cases(&window, builder)?;
    }
    // The elements of a class can take its places in any order.
    let ordered = recurrence.left[recurrence.unordered..].iter();
    let sizes = ordered.map(|&(class, _)| recurrence.system.classes[class].size.clone());
    let orders = sizes.filter(|size| size.constant() != Some(1)).map(Expr::Factorial);
    builder.product(orders.chain([Expr::Unfold(Box::new(start))]).collect())
}

impl<'s> Recurrence<'s> {
    fn new(system: &'s mut System, builder: &mut Builder<'_>) -> Lifting<Self> {
        let order = system.order.take().expect("only an ordered system is solved in order");
        let newcomers = system.kinds.len();
        system.close()?;
        let mut classes: Vec<usize> = (0..system.classes.len()).collect();
        classes.sort_by_key(|&class| system.classes[class].domain == order.domain);
        let unordered =
            classes.partition_point(|&class| system.classes[class].domain != order.domain);
        let left = classes.into_iter().map(|class| {
            let kinds: Vec<usize> =
                system.cells.iter().filter(|c| c.class == class).map(|c| c.kind).collect();
            let meaning = (!kinds.is_empty()).then(|| system.describe(&kinds) + " to be placed");
            (class, builder.variable(meaning))
        });
        let left = left.collect();

        let (mut members, mut pool_of) = (Vec::<(Vec<usize>, bool)>::new(), Vec::new());
        let mut numbers = FxHashMap::default();
        for kind in 0..system.kinds.len() {
            let tables =
                (0..newcomers).map(|new| system.table([new, kind], Placement::default(), builder));
            let tables = tables.collect::<Lifting<Vec<Constant>>>()?;
            let is_settled = system.is_settled(kind);
            if is_settled && tables.iter().all(|&table| table == Constant::ONE) {
                pool_of.push(None);
                continue;
            }
            let is_flag = is_settled && tables.iter().all(|&table| table.is_zero_or_one());
            let pool =
                *numbers.entry((tables, (!is_settled).then_some(kind))).or_insert(members.len());
            members.resize(members.len().max(pool + 1), (Vec::new(), is_flag));
            members[pool].0.push(kind);
            pool_of.push(Some(pool));
        }
        let pool = |(kinds, is_flag): (Vec<usize>, bool)| {
            let meaning = format!(
                "{}placed {}",
                if is_flag { "whether there are " } else { "" },
                system.describe(&kinds)
            );
            Pool { example: kinds[0], size: builder.variable(Some(meaning)), is_flag }
        };
        let pools = members.into_iter().map(pool).collect();
        let (distances, is_ring, functions) =
            (order.distances, order.is_ring, FxHashMap::default());
        Ok(Self {
            system,
            distances,
            is_ring,
            left,
            unordered,
            pools,
            pool_of,
            functions,
            open: Vec::new(),
        })
    }

    fn function(&mut self, window: Window, builder: &mut Builder<'_>) -> usize {
        *self.functions.entry(window).or_insert_with_key(|window| {
            let left = self.left.iter().map(|&(_, left)| left);
            let parameters = left.chain(self.pools.iter().map(|pool| pool.size)).collect();
            let function = builder.declare(parameters, self.left.len());
            self.open.push((window.clone(), function));
            function
        })
    }

    fn cases(&mut self, window: &Window, builder: &mut Builder<'_>) -> Lifting<Vec<Case>> {
        let mut cases = Vec::new();
        for place in (0..self.unordered).filter(|_| window.latest.is_empty()) {
            let condition = Some((Linear::variable(self.left[place].1), Range::POSITIVE));
            cases.push(Case {
                zeros: place,
                condition,
                body: self.place_one_of(place, window, false, builder)?,
            });
        }
        let ordered = self.unordered..self.left.len();
        let total = ordered
            .clone()
            .fold(Linear::default(), |sum, place| sum + &Linear::variable(self.left[place].1));
        let steps = match self.is_ring {
            true => vec![
                (Range::outside(Set::at_most(1)), false),
                (Range::inside(Set::exactly(1)), true),
            ],
            false => vec![(Range::POSITIVE, false)],
        };
        for (range, is_last) in steps {
            let mut terms = Vec::new();
            for place in ordered.clone() {
                let is_left = Expr::guard(Linear::variable(self.left[place].1), Range::POSITIVE);
                let mut factors = vec![self.place_one_of(place, window, is_last, builder)?];
                factors.extend((ordered.len() > 1).then_some(is_left));
                terms.push(builder.product(factors)?);
            }
            cases.push(Case {
                zeros: self.unordered,
                condition: Some((total.clone(), range)),
                body: builder.add(terms),
            });
        }

        let unmet = self.pools.iter().filter(|pool| !self.system.is_met(pool.example));
        let mut guards: Vec<Expr> = unmet
            .map(|pool| Expr::guard(Linear::variable(pool.size), Range::inside(Set::ZERO)))
            .collect();
        let is_met =
            window.latest.iter().chain(&window.first).all(|&kind| self.system.is_met(kind));
        guards.push(if is_met { Expr::ONE } else { Expr::ZERO });
        cases.push(Case {
            zeros: self.left.len(),
            condition: None,
            body: builder.product(guards)?,
        });
        Ok(cases)
    }

    /// Places an element of a class.
    fn place_one_of(
        &mut self,
        place: usize,
        window: &Window,
        is_last: bool,
        builder: &mut Builder<'_>,
    ) -> Lifting<Expr> {
        let class = self.left[place].0;
        let cells: Vec<Cell> =
            self.system.cells.iter().filter(|cell| cell.class == class).cloned().collect();
        let mut terms = Vec::new();
        for Cell { kind, weight, .. } in cells {
            let groups = self.predecessors(kind, window, is_last, builder)?;
            for found in witness_counts(&self.system.kinds[kind].demands, builder)? {
                let placed = self.system.after(kind, |counter| found[counter].0)?;
                let demands: Vec<Demand> = found.iter().map(|&(_, demand)| demand).collect();
                let edges = deal(&demands, &groups, builder, |builder, dealt| {
                    self.next(place, placed, window, dealt, builder)
                })?;
                let factors = vec![builder.constant(weight.clone()), edges];
                terms.push(builder.product(factors)?);
            }
        }
        Ok(builder.add(terms))
    }

    /// The latest elements, then the first if it is kept, and then the pools.
    fn predecessors(
        &mut self,
        kind: usize,
        window: &Window,
        is_last: bool,
        builder: &mut Builder<'_>,
    ) -> Lifting<Vec<Neighbours>> {
        let mut earlier = Vec::new();
        for (index, &other) in window.latest.iter().enumerate() {
            let distance =
                Some((window.latest.len() - index) as u32).filter(|d| self.distances.contains(d));
            let are_ends = is_last && index == 0 && window.first.is_none();
            earlier.push((
                other,
                1.into(),
                Placement { distance, are_ends, ..Placement::default() },
            ));
        }
        earlier.extend(window.first.map(|first| {
            (first, 1.into(), Placement { are_ends: is_last, ..Placement::default() })
        }));
        earlier.extend(
            self.pools
                .iter()
                .map(|pool| (pool.example, Linear::variable(pool.size), Placement::default())),
        );
        let neighbours = |(other, size, placement)| {
            Ok(Neighbours { size, table: self.system.table([kind, other], placement, builder)? })
        };
        earlier.into_iter().map(neighbours).collect()
    }

    /// The call that follows once an element of this kind is placed.
    fn next(
        &mut self,
        place: usize,
        placed: usize,
        window: &Window,
        dealt: &[Dealt<'_>],
        builder: &mut Builder<'_>,
    ) -> Lifting<Expr> {
        builder.budget.spend(self.left.len() + self.pools.len() + window.latest.len())?;
        let (mut kept, mut pools) =
            (window.latest.clone(), vec![Linear::default(); self.pools.len()]);
        kept.extend(window.first);
        for part in dealt {
            match part.group.checked_sub(kept.len()) {
                None => {
                    kept[part.group] = self.system.after(kept[part.group], |c| part.witnesses(c))?
                }
                Some(pool) => {
                    let kind =
                        self.system.after(self.pools[pool].example, |c| part.witnesses(c))?;
                    self.pool_of[kind]
                        .into_iter()
                        .for_each(|pool| pools[pool].add_scaled(1, part.size));
                }
            }
        }
        let mut next = Window { first: window.first.and_then(|_| kept.pop()), latest: kept };
        let mut pooled = Some(placed);
        if place >= self.unordered {
            next.latest.push(placed);
            let reach = self.distances.last().map_or(0, |&distance| distance as usize);
            pooled = (next.latest.len() > reach).then(|| next.latest.remove(0));
            if self.is_ring && next.first.is_none() {
                next.first = pooled.take();
            }
        }
        if let Some(pool) = pooled.and_then(|kind| self.pool_of[kind]) {
            pools[pool] =
                if self.pools[pool].is_flag { 1.into() } else { pools[pool].clone() + &1.into() };
        }
        let left = self.left.iter().enumerate().map(|(own, &(_, left))| match own {
            _ if own < place.min(self.unordered) => Linear::default(),
            _ => Linear::variable(left) - &i64::from(own == place).into(),
        });
        let arguments = left.chain(pools).collect();
        Ok(Expr::TailCall(self.function(next, builder), arguments))
    }
}

/// The numbers of witnesses that a new element may find among the earlier ones, each as a demand too.
fn witness_counts(demands: &[Demand], builder: &Builder<'_>) -> Lifting<Vec<Vec<(i64, Demand)>>> {
    let mut counts = vec![Vec::new()];
    for demand in demands {
        let (count, exactly): (i64, &dyn Fn(i64) -> Demand) = match demand.counted() {
            None => (1, &|_| Demand::Any),
            Some(Set::Between { most, .. }) => {
                (most + 1, &|found| Demand::Within(Set::exactly(found)))
            }
            Some(Set::Residue { modulus, .. }) => {
                (modulus, &move |remainder| Demand::Within(Set::Residue { remainder, modulus }))
            }
        };
        builder.budget.spend(counts.len() * count as usize * demands.len())?;
        let extend = |earlier: &Vec<_>| {
            (0..count)
                .map(|found| [&earlier[..], &[(found, exactly(found))]].concat())
                .collect::<Vec<_>>()
        };
        counts = counts.iter().flat_map(extend).collect();
    }
    Ok(counts)
}
