"""Sallem et al.: the diagnoses of twelve leads. The chapter is ``twelve_lead``."""
