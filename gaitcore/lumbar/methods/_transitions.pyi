from collections.abc import Sequence

from gaitcore.lumbar.methods._walks import Run
from gaitcore.recording import Floats

def tenths(samples: Floats, fs: float) -> Floats: ...
def find_transitions(runs: Sequence[Run], rise_m: float, rise_m_s: float, lean_deg: float) -> Floats: ...
