//! Bayesian and Markov networks.
