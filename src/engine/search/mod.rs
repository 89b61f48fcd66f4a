//! Search with components, a cache and clause learning.
