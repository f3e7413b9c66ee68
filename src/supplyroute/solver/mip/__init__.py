"""A thin layer over the MIP solvers."""
