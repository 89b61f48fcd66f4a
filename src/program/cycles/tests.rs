//! Both solvers, against iterating the equations in each world.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::system::{Product, System, union};
use super::*;

const COINS: usize = 5;
const ATOMS: u32 = 6;

fn random_system(coins: &[Wire], random: &mut ChaCha8Rng) -> System {
    let equation = |own: u32| {
        let product = |_| {
            let count = random.random_range(0..=3);
            let others = (0..count).map(|_| (own + random.random_range(1..ATOMS)) % ATOMS);
            let atoms = union(&Vec::from_iter(others), &[]);
            let coefficient = coins[random.random_range(0..COINS)].negated_if(random.random());
            Product { atoms, coefficient }
        };
        (0..3).map(product).collect()
    };
    System { atoms: vec![0; ATOMS as usize], equations: (0..ATOMS).map(equation).collect() }
}

/// By gate, its value where coin `i` is bit `i` of the world.
fn simulate(circuit: &Circuit, world: usize) -> Vec<bool> {
    let mut values: Vec<bool> = Vec::new();
    for gate in &circuit.gates {
        let mut inputs = gate.inputs().iter().map(|it| values[it.gate()] != it.is_negated());
        values.push(match gate {
            Gate::Coin(index) => world >> index & 1 == 1,
            Gate::Or(_) => inputs.any(|value| value),
            _ => inputs.all(|value| value),
        });
    }
    values
}

#[test]
fn elimination_and_unrolling_give_the_least_solution() {
    for seed in 0..60 {
        let (mut circuit, limits) = (Circuit::new(), Limits::default());
        let coins = [(); COINS].map(|()| circuit.coin("0.5".parse().unwrap()));
        let system = random_system(&coins, &mut ChaCha8Rng::seed_from_u64(seed));
        let memory = limits.reserve(0).unwrap();
        let out = &mut Builder { circuit: &mut circuit, limits: &limits, memory, calls: 0 };
        let wanted = Vec::from_iter((0..u64::from(ATOMS)).map(|atom| atom == seed % 12));
        let solutions = [
            eliminate::solve(&system, &wanted, usize::MAX, out).unwrap().unwrap(),
            unroll::Schedule::of(&system).solve(&system, out).unwrap(),
        ];
        for world in 0..1 << COINS {
            let values = simulate(&circuit, world);
            let holds = |wire: &Wire| values[wire.gate()] != wire.is_negated();
            let least = (0..ATOMS).fold(vec![false; ATOMS as usize], |known, _| {
                let fires = |it: &Product| {
                    holds(&it.coefficient) && it.atoms.iter().all(|&atom| known[atom as usize])
                };
                system.equations.iter().map(|equation| equation.iter().any(fires)).collect()
            });
            for solution in &solutions {
                assert_eq!(Vec::from_iter(solution.iter().map(holds)), least, "seed {seed}");
            }
        }
    }
}
