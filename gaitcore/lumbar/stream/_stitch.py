"""Join two overlapping parts of unbroken movement, counting each contact and each event once."""

import numpy as np

from gaitcore.lumbar.methods import Events, Walks, keep_bouts, keep_steps, take

_SEAM_REACH_S, _SEAM_STEP_S = 10.0, 0.25  # the seam may move this far: well within the overlap


def stitch(
    earlier: Walks, later: Walks, seam_s: float, min_contacts: int, carried: int = 0
) -> tuple[Walks, Walks, int]:
    """Give each part its side of the seam, without scraps shorter than any bout, which would distort alpha.

    A bout that both see across the seam keeps its row in the later part alone. Its earlier contacts stay
    where they are, numbered one past the last row, which `concatenate` makes right: moving them along would
    take quadratic time. Their count is returned, and is `carried` at the next seam, which then keeps
    that bout however short it cuts it.
    """
    seam_s = _best_seam(earlier, later, seam_s)
    head, head_is_cut = _one_side(earlier, earlier.steps["ic_s"] < seam_s, "end_s", -1)
    tail, tail_is_cut = _one_side(later, later.steps["ic_s"] >= seam_s, "start_s", 0)
    before, after = np.bincount(head.steps["bout"]), np.bincount(tail.steps["bout"])
    before[:1] += carried
    kept_before, kept_after = before >= min_contacts, after >= min_contacts
    kept_before[:1] |= carried > 0  # whose contacts in earlier parts need their row
    if not (head_is_cut and tail_is_cut and before[-1] + after[0] >= min_contacts):
        return keep_bouts(head, kept_before), keep_bouts(tail, kept_after), 0
    # The longer half knows better how the sensor sits.
    for name in ("start_s", "up", "forward") if before[-1] >= after[0] else ("start_s",):
        tail.bouts[name][0] = head.bouts[name][-1]
    kept_before[-1] = kept_after[0] = True
    head, tail = keep_bouts(head, kept_before), keep_bouts(tail, kept_after)
    return Walks(head.steps, take(head.bouts, slice(-1))), tail, int(before[-1])


def stitch_events(earlier: Events, later: Events, seam_s: float) -> tuple[Events, Events]:
    """Spells are cut at the seam. A turn or a transition goes to the part in which it starts."""
    head = Events(*(rows[rows[:, 0] < seam_s] for rows in earlier))
    head.spells[:, 1] = np.minimum(head.spells[:, 1], seam_s)
    spells = later.spells[later.spells[:, 1] > seam_s]
    spells[:, 0] = np.maximum(spells[:, 0], seam_s)
    # The parts may time one event a little differently, so the later one keeps only what follows these.
    return head, Events(
        spells,
        *(
            rows[(rows[:, 1] > seam_s) & (rows[:, :2].mean(axis=1) > kept[:, 1].max(initial=-np.inf))]
            for kept, rows in zip(head[1:], later[1:], strict=True)
        ),
    )


def _best_seam(earlier: Walks, later: Walks, seam_s: float) -> float:
    """The nearest time at which the parts agree: best between bouts, or else between two contacts."""
    offsets = np.arange(-_SEAM_REACH_S, _SEAM_REACH_S, _SEAM_STEP_S)
    times = seam_s + offsets[np.argsort(np.abs(offsets), kind="stable")]

    def in_bout(walks: Walks, margin_s: float) -> np.ndarray:
        after_start = times[:, None] > walks.bouts["start_s"] - margin_s
        return np.asarray((after_start & (times[:, None] < walks.bouts["end_s"] + margin_s)).any(axis=1))

    neither = ~in_bout(earlier, _SEAM_STEP_S) & ~in_bout(later, _SEAM_STEP_S)
    if neither.any():
        return float(times[neither.argmax()])
    seam_s = float(times[(in_bout(earlier, -1) & in_bout(later, -1)).argmax()])
    # The two parts may time a contact a little differently, so cut midway between two contacts.
    contacts, bout = earlier.steps["ic_s"], earlier.steps["bout"]
    after = int(np.searchsorted(contacts, seam_s))
    if 0 < after < len(contacts) and bout[after - 1] == bout[after]:
        return (contacts[after - 1] + contacts[after]) / 2
    return seam_s


def _one_side(walks: Walks, kept: np.ndarray, limit: str, edge: int) -> tuple[Walks, bool]:
    """The kept contacts, and whether the seam cut a bout short."""
    side = keep_steps(walks, kept)
    is_cut = bool(kept.any() and walks.steps["bout"][kept][edge] in walks.steps["bout"][~kept])
    if is_cut:
        side.bouts[limit][edge] = side.steps["ic_s"][edge]
    return side, is_cut
