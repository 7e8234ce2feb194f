//! Whether eighths are swung, and by how much.

use crate::listen::{Evidence, Head};
use crate::music::Time;
use crate::rhythm::Hints;
use crate::rhythm::decode::Draft;
use crate::statistics::{mean, median};

/// The share of a quarter note that the first of two swung eighths is taken to have, until a draft
/// shows it.
const USUAL_SHARE: f64 = 0.64;
/// The first network's mean probability of swing at which it is tried.
const LEAST_BELIEF: f32 = 0.5;
/// Without a hint, pairs that are more even or more uneven than this are no swing, and nor are fewer.
const LIGHTEST: f64 = 0.555;
const HARDEST: f64 = 0.73;
const FEWEST_PAIRS: usize = 4;

/// The first eighth's share that a draft is made with.
pub(crate) fn guess(hints: &Hints, evidence: Option<&Evidence>, notes: usize) -> Option<f64> {
    let belief = |evidence: &Evidence| {
        mean((0..notes).map(|note| evidence.strokes.probability(note, Head::Style, 1)))
    };
    let heard = || {
        hints.meter.is_none_or(|meter| meter.can_swing())
            && evidence.is_some_and(|e| belief(e) > LEAST_BELIEF)
    };
    hints.swing.unwrap_or_else(heard).then_some(USUAL_SHARE)
}

/// The first eighth's share in a draft that was made with swing. `None` if it is no swing after all.
pub(crate) fn measure(hints: &Hints, draft: &Draft) -> Option<f64> {
    let eighth = Time::nearest(0.5);
    let pairs = draft.onsets.windows(3).filter(|run| {
        run[0].position % Time::QUARTER == Time::ZERO
            && [1, 2].iter().all(|&next| run[next].time - run[next - 1].time == eighth)
    });
    let shares: Vec<f64> = pairs
        .map(|run| (run[1].seconds - run[0].seconds) / (run[2].seconds - run[0].seconds))
        .collect();
    let share = median(shares.iter().copied()).filter(|_| shares.len() >= FEWEST_PAIRS);
    match hints.swing {
        Some(true) => Some(share.map_or(USUAL_SHARE, |share| share.clamp(0.5, HARDEST))),
        _ => share.filter(|share| (LIGHTEST..=HARDEST).contains(share)),
    }
}
