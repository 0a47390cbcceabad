"""Fit the network to clips, with Adam."""

import jax
import jax.numpy as jnp
import numpy as np

from gaitcore.lumbar.methods.adaptive import reference, settings

FINE, COARSE = 16, 32  # channels
BATCH = 32
PEAK_RATE = 6e-3
DECAY = 0.05
TRUST = 0.3  # in a clip's evidence on a clock's error, as its frames are far from independent


def _shapes():
    folded = settings.FOLD * FINE
    shapes = {"first": (3 * (3 * settings.FRAME + 1), FINE), "down": (folded, COARSE), "up": (COARSE, folded)}
    shapes |= {f"{way}{d}": (3 * FINE, FINE) for way in ("in", "out") for d in settings.FINE_DILATIONS}
    shapes |= {f"coarse{d}": (3 * COARSE, COARSE) for d in settings.COARSE_DILATIONS}
    return shapes | {"feet": (FINE, 2), "blocks": (COARSE, 8)}


def _symmetric(name, w):
    """The mean of a layer and its mirror image, so that the network treats left and right exactly alike.

    A mirror negates what points to the right, and swaps the feet and the paired channels.
    """
    rows, columns = (k ^ (k % settings.GROUP < settings.PAIRED) for k in map(np.arange, w.shape))
    rows[-1] = len(w) - 1  # the bias
    if name == "first":
        rightward = np.r_[np.tile([*[1, -1, 1] * settings.FRAME, 1], 3), 1]
        return (w + rightward[:, None] * w[:, columns]) / 2
    if name == "blocks":
        return (w + w[rows] * np.where(np.arange(w.shape[1]) == settings.TO_RIGHT, -1, 1)) / 2
    return (w + w[rows][:, columns]) / 2


def _mean(error, target):
    """Unknown targets add nothing."""
    return jnp.mean(jnp.where(jnp.isnan(target), 0, error))


def _aligned(feet, in_air):
    """Each foot's labels, moved to fit the odds: its sensor's clock is off by a frame or so, and up to three.

    Otherwise the network would learn to know each person, so as to repeat those errors.
    """
    shifts = np.arange(-3, 4)
    padded = jnp.pad(feet, ((0, 0), (3, 3), (0, 0)), mode="edge")
    moved = jnp.stack([padded[:, 3 + k : 3 + k + feet.shape[1]] for k in shifts])
    moved = jnp.nan_to_num(jnp.where(jnp.isnan(moved) | jnp.isnan(feet), feet, moved))
    fit = TRUST * jnp.sum(moved * jax.lax.stop_gradient(in_air), axis=2, keepdims=True)
    return jnp.sum(moved * jax.nn.softmax(fit - 0.5 * shifts[:, None, None, None] ** 2, axis=0), axis=0)


def losses(weights, frames, feet, blocks):
    in_air, out = reference.run_network(frames, weights)
    activity, speed, ahead, to_right, on_limb = jnp.moveaxis(jnp.nan_to_num(blocks), -1, 0)

    def odds_loss(odds, truth):
        return jax.nn.softplus(odds) - odds * truth

    chosen = jax.nn.log_softmax(out[..., settings.ACTIVITIES]) * jax.nn.one_hot(activity, 4)
    heading = (out[..., settings.AHEAD] - ahead) ** 2 + (out[..., settings.TO_RIGHT] - to_right) ** 2
    return jnp.stack(
        [
            3 * _mean(odds_loss(in_air, _aligned(feet, in_air)), feet),
            0.4 * _mean(-chosen.sum(axis=-1), blocks[..., 0]),
            3 * _mean(jnp.sqrt((out[..., settings.SPEED] - speed) ** 2 + 0.03**2), blocks[..., 1]),
            0.3 * _mean(heading, blocks[..., 2]),
            0.15 * _mean(odds_loss(out[..., settings.ON_LIMB], on_limb), blocks[..., 4]),
        ]
    )


@jax.jit
def _step(weights, first, second, count, rate, *batch):
    (_, parts), slope = jax.value_and_grad(lambda w: ((x := losses(w, *batch)).sum(), x), has_aux=True)(
        weights
    )
    slope = {name: _symmetric(name, g) for name, g in slope.items()}
    size = jnp.sqrt(sum(jnp.sum(g * g) for g in slope.values()))
    slope = {name: g / jnp.maximum(size, 1) for name, g in slope.items()}
    first = {name: 0.9 * first[name] + 0.1 * g for name, g in slope.items()}
    second = {name: 0.99 * second[name] + 0.01 * g * g for name, g in slope.items()}
    for name, w in weights.items():
        change = first[name] / (1 - 0.9**count) / (jnp.sqrt(second[name] / (1 - 0.99**count)) + 1e-8)
        weights[name] = w - rate * (change + DECAY * w)
    return weights, first, second, parts


def fit(clips, rows, steps, seed):
    """The weights after `steps` batches, drawn from the given rows of the clips."""
    rng = np.random.default_rng(seed)
    weights = {
        name: np.float32(_symmetric(name, np.vstack([rng.normal(0, 1 / np.sqrt(n), (n, m)), np.zeros(m)])))
        for name, (n, m) in _shapes().items()
    }
    first = second = {name: 0 * w for name, w in weights.items()}
    order = np.concatenate([rng.permutation(rows) for _ in range(steps * BATCH // len(rows) + 1)])
    recent = []
    for count in range(1, steps + 1):
        rate = PEAK_RATE * min(count / 200, (steps + 1 - count) / (0.7 * steps), 1)
        batch = [column[order[(count - 1) * BATCH : count * BATCH]] for column in clips]
        weights, first, second, parts = _step(weights, first, second, count, rate, *batch)
        recent.append(parts)
        if count % (steps // 10) == 0:
            print(f"step {count}: losses", np.mean(recent, axis=0).round(4), flush=True)
            recent = []
    return {name: np.asarray(_symmetric(name, w)) for name, w in weights.items()}
