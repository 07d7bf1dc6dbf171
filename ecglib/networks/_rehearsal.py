"""A few steps of a stored network's training, which guard the hours that are not repeated."""

import numpy as np

from ecglib.data.source import Source
from ecglib.networks._recipes import RECIPES

# So few steps that rounding has no time to grow, and yet enough for the loss to fall.
EPOCHS = {"RRNetwork": 8, "VggEcg": 3, "ImageNetwork": 3, "CropNetwork": 3}
# Wide enough for that fall, which comes sooner with batch normalisation.
WIDTHS = {"RRNetwork": 16, "VggEcg": 16, "ImageNetwork": 4, "CropNetwork": 4}


def rehearse(name: str, source: Source) -> dict[str, float]:
    """Follow a recipe with a narrow network and a few rows. Returns its size, and the losses.

    The recipe's seed fixes the first weights, the batches and the dropout.
    """
    model, arguments = RECIPES[name](source, small=True)
    found = {"width": model.width, "epochs": model.epochs, "rows": len(arguments[0])}
    kind = type(model).__name__
    model.set_params(width=WIDTHS[kind], epochs=EPOCHS[kind]).fit(*arguments)
    curve = model.loss_curve_ if hasattr(model, "loss_curve_") else model.curves_
    losses = np.reshape(curve, (len(curve), -1))[:, 0]  # VGG-ECG adds the watched loss
    return found | {f"the loss of epoch {n}": loss for n, loss in enumerate(losses, start=1)}
