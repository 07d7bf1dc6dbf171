"""A few steps of a stored network's training, which guard the hours that are not repeated."""

import numpy as np

from ecglib.data.source import Source
from ecglib.networks._recipes import RECIPES

EPOCHS = 3  # so few steps that rounding has no time to grow
# Wide enough for the loss to fall in those steps, which comes sooner with batch normalisation.
WIDTHS = {"RRNetwork": 16, "VggEcg": 16, "ImageNetwork": 4, "CropNetwork": 4}


def rehearse(name: str, source: Source) -> dict[str, float]:
    """Follow a recipe with a narrow network and a few rows. Returns its size, and the losses.

    The recipe's seed fixes the first weights, the batches and the dropout.
    """
    model, arguments = RECIPES[name](source, small=True)
    found = {"width": model.width, "epochs": model.epochs, "rows": len(arguments[0])}
    model.set_params(width=WIDTHS[type(model).__name__], epochs=EPOCHS).fit(*arguments)
    curve = model.loss_curve_ if hasattr(model, "loss_curve_") else model.curves_
    losses = np.reshape(curve, (len(curve), -1))[:, 0]  # VGG-ECG adds the watched loss
    return found | {f"the loss of epoch {n}": loss for n, loss in enumerate(losses, start=1)}
