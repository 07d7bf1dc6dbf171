"""A few steps of a stored network's training, which guard the hours that are not repeated."""

import numpy as np

from ecglib.data.source import Source
from ecglib.networks._recipes import RECIPES

# So few steps that rounding has no time to grow, and yet enough, and wide enough, for the loss to
# fall. Over eight epochs, rounding alone moves the RR network's loss by up to 0.004.
SIZES = {
    "RRNetwork": {"epochs": 3, "width": 16},
    "VggEcg": {"epochs": 3, "width": 16},
    "ImageNetwork": {"epochs": 3, "width": 4},
    "CropNetwork": {"epochs": 3, "width": 4},
    "RhythmNetwork": {"epochs": 2, "width": 2},
}


def rehearse(name: str, source: Source) -> dict[str, float]:
    """Follow a recipe with a narrow network and a few rows. Returns its size, and the losses.

    The recipe's seed fixes the first weights, the batches and the dropout.
    """
    model, arguments = RECIPES[name](source, small=True)
    found = {"width": model.width, "epochs": model.epochs, "rows": len(arguments[0])}
    model.set_params(**SIZES[type(model).__name__]).fit(*arguments)
    curve = model.loss_curve_ if hasattr(model, "loss_curve_") else model.curves_
    losses = np.reshape(curve, (len(curve), -1))[:, 0]  # VGG-ECG adds the watched loss
    return found | {f"the loss of epoch {n}": loss for n, loss in enumerate(losses, start=1)}
