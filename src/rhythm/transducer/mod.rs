//! The tempo-tracking swT: what it costs to write a run of strokes as a nested word.
//!
//! `step` has the one step from an onset to the next, from which every search takes its
//! weights. `swt` spells that step out symbol by symbol, as the paper's model. The other files are
//! the step's ingredients.

mod constraints;
mod costs;
mod emission;
mod heard;
mod hypothesis;
mod pulse;
mod roles;
mod runs;
mod step;
mod stroke;
mod swt;
mod taps;
mod timing;
mod weighting;

pub use constraints::Pin;
pub(super) use constraints::{Confinement, Constraints, Demand, Guide, StrokeConstraint};
pub(super) use heard::Heard;
pub(super) use hypothesis::{HypothesisId, Interval, MeterHypothesis, Spot};
pub(super) use pulse::{LogSteps, OCTAVE, Pulse, log_steps, student};
pub(super) use step::{
    Arrival, BAR_LINE_SLACK, BarKind, Departure, Input, OPENING_TIE, Onset, Transducer,
};
pub(super) use stroke::{Stroke, StrokeId, accents};
pub(super) use swt::State;
pub(super) use timing::{FileGrid, Timing};
pub use weighting::{CostTable, Weighting};
