//! The two stages of training.
//!
//! The bar network must learn what the search gets wrong, and the search needs a trained first
//! network. So drafts are simulated at first, and real once there is one.

use super::random::Random;
use super::take::Take;
use crate::listen::{Known, Listener, Networks};
use crate::music::Time;
use crate::rhythm::{Drafter, Hints};

/// The share of the second stage's drafts that are real. The rest keep other errors in view.
const REAL_DRAFTS: f64 = 0.8;

/// How often some rare things happen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rarities {
    /// The share of plain scores that change meter, and of those that have a short bar.
    pub meter_changes: f64,
    /// The share of halts after which a player strikes the last notes again.
    pub restrikes: f64,
}

impl Rarities {
    pub const FIRST: Rarities = Rarities { meter_changes: 0.05, restrikes: 0.25 };
    /// Once the networks can count, they have use for more exceptions.
    pub const SECOND: Rarities = Rarities { meter_changes: 0.11, restrikes: 0.4 };
}

/// The networks as far as they are trained, which make the second stage's drafts.
pub struct Apprentice {
    networks: Networks,
    drafter: Drafter,
}

impl Apprentice {
    /// `None` if the bytes are no weights file.
    pub fn new(weights: &[u8]) -> Option<Apprentice> {
        Some(Apprentice { networks: Networks::read(weights)?, drafter: Drafter::default() })
    }

    /// Mostly, a draft's time for each note of a take, of which `known` is known throughout.
    pub(super) fn draft(
        &self,
        take: &Take,
        known: Known,
        random: &mut Random,
    ) -> Option<Vec<Time>> {
        if known.in_beat.is_some() || !random.happens(REAL_DRAFTS) {
            return None;
        }
        let performance = take.performance();
        let known = Known { downbeat: false, ..known };
        let evidence = Listener::with(&self.networks, &performance, 1).listen(&|_| known);
        let tempo = known.beat.map(|beat| (60.0 / beat, 60.0 / beat));
        let hints = Hints { meter: known.meter, tempo, swing: known.swing, ..Hints::default() };
        self.drafter.draft(&performance, &evidence, &hints)
    }
}
