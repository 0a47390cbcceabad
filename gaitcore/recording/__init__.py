"""Samples on a time axis: the clock, missing samples, notes, resampling and calibration."""

from gaitcore.recording._calibration import Calibration, fit_gravity
from gaitcore.recording._chunks import (
    CHUNK_SAMPLES,
    Chunk,
    Floats,
    Header,
    InOrder,
    Piece,
    Source,
    in_g,
    join,
)
from gaitcore.recording._clock import (
    Stage,
    Ticks,
    Timing,
    clock_findings,
    counted,
    even_times,
    find_ticks,
    many_lost,
    measure_rate,
    usual_step,
)
from gaitcore.recording._missing import (
    NONWEAR_MIN,
    STILL_G,
    STILL_RANGE_G,
    Dropouts,
    HeldRows,
    IdleSleep,
    SparseRows,
    blank_missing,
    is_sparse,
    without_filler,
    without_zero_tail,
    zero_rows,
)
from gaitcore.recording._recording import ArraySource, Recording, header_of, identity_of, notes_of, source_of
from gaitcore.recording._resample import bridge_dropouts, even_samples, resample
from gaitcore.recording._series import (
    Indices,
    as_floats,
    as_number,
    held,
    mean_or_nan,
    reduce_runs,
    runs,
    samples_in,
)
from gaitcore.recording._timeline import (
    CLOCK_SLACK_S,
    GAP_PERIODS,
    check_span,
    check_stretches,
    lay_out,
    lay_out_blocks,
    misdated,
    report_damage,
)
from gaitcore.recording._units import STANDARD_GRAVITY, check_rate, check_unit, per_g
from gaitcore.recording._windows import gap_free_runs, resample_windows
