"""The inner loops, in C: the annealer, and the pricer that bounds shared networks."""
