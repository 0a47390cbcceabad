"""What can be adjusted in the method, and what its weights were trained for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gaitcore.lumbar.methods._parameters import Parameters, parameter
from gaitcore.recording import Floats

# These shape the network's input and output, so a change needs new weights.
RATE_HZ = 50.0
FRAME = 2  # samples; the feet are judged once a frame
BLOCK = 8  # samples; gravity, forward, activity and speed are judged once a block
FOLD = BLOCK // FRAME  # frames in a block
FRAME_S, BLOCK_S = FRAME / RATE_HZ, BLOCK / RATE_HZ
GRAVITY_BLOCKS = 15  # 2.4 s, applied twice: of the sway in a 3 s stride, 5% is taken for gravity
LEVEL_BLOCKS = 25  # 4 s: most of the slowest stride
QUIET_G = 0.02  # added to the level before dividing by it, so that noise is not enlarged
BRISK_G = 0.15  # the level that the network sees as 0; none is -1, and a great deal 1
FINE_DILATIONS = (1, 2)  # in frames, on the way in and again on the way out
COARSE_DILATIONS = (1, 3, 7, 16)  # in blocks
GROUP, PAIRED = 16, 10  # of each 16 channels, so many come in pairs that are each other's mirror image
SENSOR_HEIGHT_M = 0.901  # the speed is that of a person of 1.70 m

MOST_PASSES = 3  # of the network, in search of forward
UPRIGHT = 0.95  # the cosine with up beyond which a direction has too little level part to use

# The network's outputs for each block: log odds of four activities, m/s, where forward is, and log odds.
OTHER, WALKING, RUNNING, CYCLING, SPEED, AHEAD, TO_RIGHT, ON_LIMB = range(8)
ACTIVITIES = slice(OTHER, SPEED)


@dataclass(frozen=True)
class Settings(Parameters):
    """A cost is a natural logarithm of odds, added up over the network's frames or blocks."""

    forward_s: float = parameter(
        60.0, 2, 600, "The window in which votes on the forward direction are pooled"
    )
    forward_error_deg: float = parameter(20.0, 0, 180, "If forward is further off, the network runs again")
    activity_cost: float = parameter(5.0, 0, 1000, "The cost of a change of activity")
    exercise_cost: float = parameter(15.0, 0, 1000, "That of starting or ending a run or a ride, which last")
    walking_odds: float = parameter(0.0, -10, 10, "Added to the log odds of walking")
    near_s: float = parameter(0.5, 0, 5, "A contact this near to walking belongs to it")
    swing_odds: float = parameter(0.0, -10, 10, "Added to the log odds that a foot is in the air")
    event_cost: float = parameter(1.0, 0, 100, "The cost of a foot's lifting or landing")
    same_foot_cost: float = parameter(6.0, 0, 1000, "The further cost of one foot's stepping twice in a row")
    timing_s: float = parameter(0.16, 0, 1, "How far to either side an event's time is averaged")
    max_pause_s: float = parameter(2.6, 0.5, 5, "A longer rest ends a bout, as does a step twice as long")
    min_steps: int = parameter(4, 2, 20, "The fewest contacts in a bout: a stride of each foot")
    length_factor: float = parameter(
        1.0, 0.25, 4, "Multiplies every length, as from a walk over a measured course"
    )
    turn_deg: float = parameter(30.0, 0, 360, "With a gyroscope, the change of heading in a turning stride")
    turn_speed: float = parameter(0.8, 0, 1, "Without one, a turning step's share of its bout's mean speed")

    @cached_property
    def forward_blocks(self) -> int:
        """An odd number."""
        return 2 * round(self.forward_s / BLOCK_S / 2) + 1

    @cached_property
    def activity_costs(self) -> Floats:
        """From each activity to each."""
        cost = np.array([self.activity_cost] * 2 + [self.exercise_cost] * 2)
        return np.maximum.outer(cost, cost) * (1 - np.eye(4))

    @cached_property
    def cycle_costs(self) -> Floats:
        """From each phase to each: both feet down, the left in the air, both down, the right in the air."""
        onward, again, never = self.event_cost, self.event_cost + self.same_foot_cost, np.inf
        return np.array(
            [
                [0, onward, never, again],
                [never, 0, onward, never],
                [never, again, 0, onward],
                [onward, never, never, 0],
            ]
        )
