"""The networks that take too long to train on every page: their files, and how they are made."""
