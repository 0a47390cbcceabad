"""From a sensor's readings to the network's judgement of them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gaitcore.lumbar.methods._walks import Run
from gaitcore.lumbar.methods.adaptive._judged import Judged
from gaitcore.lumbar.methods.adaptive.reference import _signals
from gaitcore.lumbar.methods.adaptive.reference._events import find_activities
from gaitcore.lumbar.methods.adaptive.reference._network import run_network
from gaitcore.lumbar.methods.adaptive.settings import MOST_PASSES, WALKING, Settings
from gaitcore.recording import Floats


def judge(
    runs: Sequence[Run], settings: Settings, frame: Floats | None, weights: Mapping[str, Any]
) -> Judged:
    sizes, *stages = zip(*(_judge(run.acc, run.fs, settings, frame, weights) for run in runs), strict=True)
    return Judged(np.cumsum([0, *sizes]), *map(np.concatenate, stages))


def _judge(
    acc: Floats, fs: float, settings: Settings, frame: Floats | None, weights: Mapping[str, Any]
) -> tuple[Any, ...]:
    """Run the network on the trunk's movement, and again if it finds that forward lies elsewhere."""
    start_s, samples = _signals.to_grid(acc, fs)
    movement, up, level = _signals.remove_gravity(samples)
    if frame is None:
        forward = _signals.first_forward(movement, up, settings.forward_blocks)
    else:
        forward = _signals.stated_forward(frame, up)
    for _ in range(MOST_PASSES):
        guess = forward
        frames = _signals.to_body_frame(movement, level, up, guess)
        feet, blocks = run_network(frames, weights)
        activity = find_activities(blocks, settings)
        forward, agreement = _signals.found_forward(blocks, activity, up, guess, settings.forward_blocks)
        if frame is not None or agreement >= math.cos(math.radians(settings.forward_error_deg)):
            break
    feet = feet if WALKING in activity else np.zeros_like(feet)
    return len(up), [start_s], samples, movement, up, level, guess, frames, blocks, activity, forward, feet
