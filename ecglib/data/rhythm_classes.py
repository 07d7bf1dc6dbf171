"""The four answers of the 2017 Challenge, apart from its loader, which is slow to import."""

CLASSES = ("normal", "af", "other", "noisy")
