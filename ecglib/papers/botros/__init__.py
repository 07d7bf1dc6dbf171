"""Botros et al.: heart failure from RR intervals. The chapter is ``heart_failure_rr``."""
