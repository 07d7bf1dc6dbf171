"""The task of Clifford et al. (2017): four kinds of rhythm, from a hand-held recorder."""
