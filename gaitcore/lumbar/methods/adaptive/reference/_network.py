"""The network. Training differentiates this very code, so it takes NumPy's arrays or JAX's."""

from collections.abc import Mapping
from typing import Any

from gaitcore.lumbar.methods.adaptive.settings import COARSE_DILATIONS, FINE_DILATIONS, FOLD


def run_network(frames: Any, weights: Mapping[str, Any]) -> tuple[Any, Any]:
    """Return the log odds that the left and the right foot are in the air in each frame, and the
    outputs for each block.

    The shape of each landing is read at 25 Hz, and the rhythm around it, 4.5 s each way, at 6.25 Hz.
    """
    xp, batch = frames.__array_namespace__(), frames.shape[:-2]

    def layer(name: str, x: Any, dilation: int = 0) -> Any:
        """A weighted sum of each row, or with a dilation, of it and the two rows that far from it."""
        if dilation:
            padded = xp.pad(x, [(0, 0)] * len(batch) + [(dilation, dilation), (0, 0)])
            x = xp.concatenate([padded[..., : -2 * dilation, :], x, padded[..., 2 * dilation :, :]], axis=-1)
        return x @ weights[name][:-1] + weights[name][-1]

    def residual(name: str, x: Any, dilations: tuple[int, ...]) -> Any:
        for dilation in dilations:
            x = x + layer(f"{name}{dilation}", xp.maximum(x, 0), dilation)
        return x

    fine = residual("in", layer("first", frames, 1), FINE_DILATIONS)
    coarse = layer("down", xp.maximum(fine, 0).reshape(*batch, -1, FOLD * fine.shape[-1]))
    coarse = xp.maximum(residual("coarse", coarse, COARSE_DILATIONS), 0)
    fine = residual("out", fine + layer("up", coarse).reshape(fine.shape), FINE_DILATIONS)
    return layer("feet", xp.maximum(fine, 0)), layer("blocks", coarse)
