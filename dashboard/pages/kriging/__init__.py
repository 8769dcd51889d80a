"""The Kriging page: the covariance that was found, and how the choices in it predict."""
