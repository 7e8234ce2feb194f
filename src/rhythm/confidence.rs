//! How far to trust each bar of a reading.

use super::decode::Landing;
use super::model::Transducer;
use crate::listen::{Evidence, Head};
use crate::music::{Bar, Time};

/// What the transducer charges for an onset that gives no cause for doubt, in nats.
const USUAL_COST: f32 = 3.0;
/// The misplaced notes to expect for each further nat: with the network, which has its own doubts,
const NOTES_A_NAT: f32 = 0.01;
/// and without it.
const NOTES_A_NAT_ALONE: f32 = 0.1;
/// A bar in which so many misplaced notes are to be expected has a confidence of one half.
const DOUBTFUL_NOTES: f32 = 3.5;

/// A bar's confidence falls with the number of its notes that are likely to be misplaced.
pub(super) fn rate(bars: &mut [Bar], onsets: &[Time], landings: &[Landing], model: &Transducer) {
    let notes_a_nat = if model.evidence.is_some() { NOTES_A_NAT } else { NOTES_A_NAT_ALONE };
    let mut errors = vec![0.0; bars.len()];
    let mut first_stroke = 0;
    for (onset, landing) in onsets.iter().zip(landings) {
        let strokes = first_stroke..landing.stroke.get() + 1;
        first_stroke = strokes.end;
        let doubt = model.evidence.map_or(0.0, |evidence| {
            let doubt_of = |stroke: usize| {
                doubt(evidence, model.strokes[stroke].notes.start, model.roles[stroke].heard)
            };
            strokes.map(doubt_of).sum()
        });
        let surprise = notes_a_nat * (landing.cost - USUAL_COST).max(0.0);
        errors[bars.partition_point(|bar| bar.start <= *onset) - 1] += doubt + surprise;
    }
    for (bar, errors) in bars.iter_mut().zip(errors) {
        bar.confidence = (-errors / DOUBTFUL_NOTES).exp2();
    }
}

/// The chance, by the network, that a stroke's likeliest part in the rhythm is the wrong one.
fn doubt(evidence: &Evidence, note: usize, roles: [f32; 4]) -> f32 {
    let [starts, others @ ..] = roles.map(|cost| (-cost).exp());
    let ratio = evidence.steps(note, Head::Ratio).iter().min();
    let ratio = ratio.map_or(0.0, |&steps| f32::from(steps) * Evidence::STEP);
    (1.0 - (starts * (-ratio).exp()).max(others.iter().sum())).max(0.0)
}
