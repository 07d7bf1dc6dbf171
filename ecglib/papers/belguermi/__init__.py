"""Belguermi et al.: beats as time-frequency images. The chapter is ``beats_stockwell``."""
