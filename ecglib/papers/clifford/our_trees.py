"""The learner for the features of ``our_features``."""

from sklearn.ensemble import HistGradientBoostingClassifier


def boosted_trees(rounds: int = 300, seed: int = 0) -> HistGradientBoostingClassifier:
    """Each round adds a small tree for each class, which corrects the rounds before it."""
    return HistGradientBoostingClassifier(
        learning_rate=min(10 / rounds, 0.2),
        max_iter=rounds,
        max_leaf_nodes=12,
        max_depth=6,
        max_features=0.15,
        max_bins=63,
        l2_regularization=5,
        early_stopping=False,
        random_state=seed,
    )
