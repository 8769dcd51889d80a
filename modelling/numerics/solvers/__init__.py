"""Two solvers of one penalised least-squares problem, which `problem` defines."""
