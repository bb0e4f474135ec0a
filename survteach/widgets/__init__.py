"""Things to play with in a notebook. Each shows a still picture where no kernel is running."""

from survteach.widgets.cells import explain_cells
from survteach.widgets.clocks import calendar_time, closing_date
from survteach.widgets.curves import confidence_limits, move_patient
from survteach.widgets.hazard_lines import fit_by_eye
from survteach.widgets.life_tables import narrow_intervals, withdrawals
from survteach.widgets.stepping import step_through

__all__ = [
    "calendar_time",
    "closing_date",
    "confidence_limits",
    "explain_cells",
    "fit_by_eye",
    "move_patient",
    "narrow_intervals",
    "step_through",
    "withdrawals",
]
