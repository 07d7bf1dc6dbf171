"""Abdou et al.: rhythms by rules, and a forecast of the rate. The chapter is ``rhythm_emd``."""
