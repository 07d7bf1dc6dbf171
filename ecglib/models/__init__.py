"""What the papers' models share: training a network, and fitted models as plain numbers."""
