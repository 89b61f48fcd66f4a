//! Grids of runs, with their statistics and plots.
