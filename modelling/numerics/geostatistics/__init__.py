"""Covariances along and across a river, their estimation, and kriging of one survey."""
