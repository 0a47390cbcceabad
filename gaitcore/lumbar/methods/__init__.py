"""The methods that find contacts in a stretch of movement."""

from gaitcore.lumbar.methods._parameters import Parameters, parameter
from gaitcore.lumbar.methods._pendulum import step_lengths
from gaitcore.lumbar.methods._signals import along, forward_of, main_axis, unit, up_of
from gaitcore.lumbar.methods._transitions import find_transitions, tenths
from gaitcore.lumbar.methods._turns import find_turns
from gaitcore.lumbar.methods._walks import (
    LEFT,
    RIGHT,
    UNKNOWN,
    Columns,
    Events,
    Run,
    Walks,
    concatenate,
    keep_bouts,
    keep_steps,
    spans_of,
    stack,
    take,
    with_gyro,
)
from gaitcore.lumbar.methods._within import bouts_within, clip_rows, cut_walks, events_within
