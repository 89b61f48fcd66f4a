//! Arranges the loops of a contraction.
//!
//! The innermost loop runs over a block: the joint states of a few variables. An input that ends in
//! just those variables is read where it lies, and one that has none of them is a scalar. The others are
//! multiplied into a panel, which lasts until one of their outer variables moves. Between the outer
//! loops and the block lie the rows: summed variables, over which a block stays in registers.

use super::table::Table;

/// A block, and the rows, have at most so many states, unless they are one variable.
const MAX_BLOCK: usize = 1024;
const MAX_ROWS: usize = 32;
/// The most inputs that are read where they lie.
const MAX_DIRECT: usize = 2;

/// The nanoseconds of each step, as far as the choice of a block needs them.
const STREAM: f64 = 0.06;
const GATHER: f64 = 0.8;
const STORE: f64 = 0.2;
const SCATTER: f64 = 1.0;
const ROW: f64 = 2.0;
const POINT: f64 = 30.0;
/// A shorter block cannot keep the vector units busy.
const FULL_BLOCK: f64 = 32.0;

pub struct Layout {
    /// Each of the three is a list of variables, the slowest first.
    pub outer: Vec<usize>,
    pub rows: Vec<usize>,
    pub block: Vec<usize>,
    /// Each of the three is a list of inputs.
    pub direct: Vec<usize>,
    pub panel: Vec<usize>,
    pub scalars: Vec<usize>,
    /// So many first outer variables decide the panel.
    pub panel_depth: usize,
    /// Whether only the rows are summed over, so that each entry of the output comes up once.
    pub writes_once: bool,
    nanos: f64,
}

pub fn size(variables: &[usize], states: &[usize]) -> f64 {
    variables.iter().map(|&variable| states[variable] as f64).product()
}

/// `all` are the variables of the inputs and the output, in order.
pub fn choose(inputs: &[&Table], all: &[usize], kept: &[usize], states: &[usize]) -> Layout {
    let mut by_size: Vec<usize> = (0..inputs.len()).collect();
    by_size.sort_by_key(|&input| std::cmp::Reverse(inputs[input].entries.len()));
    let scopes =
        by_size.iter().take(MAX_DIRECT).map(|&input| &inputs[input].scope[..]).chain([all, kept]);
    let blocks = scopes.flat_map(|scope| {
        let suffixes = (0..scope.len()).rev().map(move |start| &scope[start..]);
        suffixes.take_while(|block| block.len() == 1 || size(block, states) <= MAX_BLOCK as f64)
    });
    let layout = |block: &[usize]| Layout::new(block, inputs, &by_size, all, kept, states);
    blocks.map(layout).min_by(|a, b| a.nanos.total_cmp(&b.nanos)).unwrap_or_else(|| layout(&[]))
}

impl Layout {
    fn new(
        block: &[usize],
        inputs: &[&Table],
        by_size: &[usize],
        all: &[usize],
        kept: &[usize],
        states: &[usize],
    ) -> Self {
        let (mut direct, mut panel, mut scalars) = (Vec::new(), Vec::new(), Vec::new());
        for &input in by_size {
            match &inputs[input].scope {
                scope if !scope.iter().any(|variable| block.contains(variable)) => {
                    scalars.push(input)
                }
                scope if scope.ends_with(block) && direct.len() < MAX_DIRECT => direct.push(input),
                _ => panel.push(input),
            }
        }
        let (mut outer, mut rows) = (Vec::new(), Vec::new());
        for &variable in all.iter().filter(|variable| !block.contains(variable)) {
            let fits =
                rows.is_empty() || size(&rows, states) * states[variable] as f64 <= MAX_ROWS as f64;
            // Two variables of very many states would make too large a panel.
            let is_modest =
                size(block, states) * states[variable] as f64 <= (MAX_BLOCK * MAX_BLOCK) as f64;
            if fits && is_modest && !kept.contains(&variable) { &mut rows } else { &mut outer }
                .push(variable);
        }
        let is_in = |group: &[usize], variable| {
            group.iter().any(|&input| inputs[input].scope.contains(&variable))
        };
        outer.sort_by_key(|&variable| (!is_in(&panel, variable), !is_in(&direct, variable)));
        let panel_depth = outer.iter().take_while(|&&variable| is_in(&panel, variable)).count();

        let [points, height, width, panels] =
            [&outer, &rows, block, &outer[..panel_depth]].map(|part| size(part, states));
        let streams = (direct.len() + usize::from(!panel.is_empty())).max(1) as f64;
        let row = ROW * (1 + scalars.len()) as f64 + STREAM * streams * width.max(FULL_BLOCK);
        let written = width * if kept.ends_with(block) { STORE } else { SCATTER };
        let nanos = points * (POINT + height * row + written)
            + panels * height * width * GATHER * panel.len() as f64;
        let writes_once = outer.iter().chain(block).all(|variable| kept.contains(variable));
        Self {
            outer,
            rows,
            block: block.into(),
            direct,
            panel,
            scalars,
            panel_depth,
            writes_once,
            nanos,
        }
    }
}
