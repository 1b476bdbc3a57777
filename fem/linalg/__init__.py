"""Sparse linear algebra: pattern, ordering, factorization and Krylov iteration."""
