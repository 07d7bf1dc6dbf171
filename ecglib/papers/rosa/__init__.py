"""Rosa et al.: heart failure from seconds of one lead. The chapter is ``harper``."""
