//! One staff's notes as they were played: beside the other staff, the pedal and the player's touch.

use crate::music::{Pedal, Seconds};
use crate::notation::context::Context;
use crate::notation::moments::{Moment, MomentId, Moments};
use crate::notation::tone::Tone;

/// One staff as it was played.
pub(crate) struct PlayedStaff<'a> {
    pub(super) context: Context<'a>,
    pub staff: Moments<'a>,
    pub(super) both: &'a Moments<'a>,
    /// The index in `both` of each of the staff's moments.
    in_both: Vec<usize>,
    pub(super) pedal: Vec<Pedal>,
    /// Running sums over the moments: of the share of its gap that each is held for, up to all of
    /// it, and of whether it is held through the next moment too.
    touch: Vec<[f64; 2]>,
}

impl<'a> PlayedStaff<'a> {
    /// `tones` are one staff's, and not empty.
    pub fn new(context: Context<'a>, tones: &'a [Tone], both: &'a Moments<'a>) -> PlayedStaff<'a> {
        let staff = Moments::new(context, tones);
        let instrument = context.performance.notes[tones[0].note].instrument;
        let pedal = context.performance.pedal.iter().filter(|press| press.instrument == instrument);
        let mut index = 0;
        let in_both = staff.list.iter().map(|moment| {
            index +=
                both.list[index..].iter().take_while(|other| other.onset < moment.onset).count();
            index
        });
        let mut touch = vec![[0.0; 2]];
        for (at, moment) in staff.iter() {
            let share =
                staff.near(at, 1).map_or(0.8, |next| held_share(moment, next).clamp(0.0, 1.0));
            let holds = staff.near(at, 2).is_some_and(|far| moment.release > far.struck - 0.03);
            let [shares, holding] = touch[at.index()];
            touch.push([shares + share, holding + f64::from(holds)]);
        }
        PlayedStaff {
            context,
            in_both: in_both.collect(),
            staff,
            both,
            pedal: pedal.copied().collect(),
            touch,
        }
    }

    pub(super) fn mean_touch(&self, at: MomentId, reach: usize) -> [f64; 2] {
        let at = at.index();
        let (from, to) = (at.saturating_sub(reach), self.staff.list.len().min(at + reach + 1));
        [0, 1].map(|kind| (self.touch[to][kind] - self.touch[from][kind]) / (to - from) as f64)
    }

    /// The moments of both staves, from one of this staff's on.
    pub(super) fn both_from(&self, at: MomentId) -> &[Moment] {
        &self.both.list[self.in_both[at.index()]..]
    }

    /// When a tone stops sounding, if the pedal holds it.
    pub(super) fn damped(&self, tone: &Tone) -> Option<Seconds> {
        let press =
            self.pedal[..self.pedal.partition_point(|press| press.down <= tone.release)].last();
        press.map(|press| press.up).filter(|&up| up > tone.release)
    }
}

pub(super) fn held_share(moment: &Moment, next: &Moment) -> f64 {
    (moment.release - moment.struck) / (next.struck - moment.struck).max(0.01)
}
