//! Tells the networks what is known, and gathers what they answer.

use super::confidence::{self, Witnesses};
use super::decode::Draft;
use super::model::{Constraints, Heard, Timing};
use super::policy::{Context, Plan, hints, respells};
use super::{Hints, Reading};
use crate::listen::{Answers, Evidence, Known, Listener};
use crate::music::{Performance, Time};

/// The first network's evidence on a take, given the hints on meter, tempo and swing. It is not told
/// of bar lines, so that a hinted one cannot change the meter that is heard.
pub(crate) fn listen(performance: &Performance, hints: &Hints, threads: usize) -> Evidence {
    Listener::new(performance, threads)
        .listen(&|note| hints.known_at(performance.notes[note].onset))
}

/// The networks, once there is a draft.
pub(super) struct Informant<'a> {
    context: Context<'a>,
    listener: Listener<'a>,
    draft: &'a Draft,
    /// The bar network's, with no word of any plan.
    pub opinion: Option<Answers>,
}

/// The networks' evidence once they have been told of a plan.
pub(super) struct Informed<'a> {
    pub plan: &'a Plan,
    first: Option<&'a Evidence>,
    /// The first network's, if it has listened again.
    again: Option<Evidence>,
    second: Option<Answers>,
}

impl Informed<'_> {
    pub fn heard(&self) -> Heard<'_> {
        Heard { first: self.again.as_ref().or(self.first), second: self.second.as_ref() }
    }
}

impl<'a> Informant<'a> {
    pub fn new(context: Context<'a>, draft: &'a Draft) -> Informant<'a> {
        let (notes, hints) = (&context.performance.notes, context.request.hints);
        let listener = Listener::new(context.performance, context.request.threads);
        let tell = |note: usize| hints.known_at(notes[note].onset);
        let opinion =
            context.evidence.and_then(|first| listener.read(first, &draft.written, &tell));
        Informant { context, listener, draft, opinion }
    }

    pub fn inform<'b>(&'b self, plan: &'b Plan, timing: &Timing) -> Informed<'b> {
        self.inform_of(plan, timing, &self.draft.written)
    }

    /// With a finished reading in place of the draft.
    pub fn inform_again<'b>(
        &'b self,
        plan: &'b Plan,
        timing: &Timing,
        draft: &Reading,
    ) -> Informed<'b> {
        let written: Vec<Time> = draft.timeline.placements.iter().map(|own| own.onset).collect();
        self.inform_of(plan, timing, &written)
    }

    fn inform_of<'b>(&'b self, plan: &'b Plan, timing: &Timing, written: &[Time]) -> Informed<'b> {
        let Context { performance, evidence: first, request, swing } = self.context;
        let (notes, hints) = (&performance.notes, request.hints);
        if self.opinion.is_none() || (timing.is_sequenced() && timing.has_bars()) {
            return Informed { plan, first, again: None, second: None };
        }
        let downbeats = hints::downbeat_notes(hints, self.draft);
        let tell = |note: usize| {
            let known = Known {
                downbeat: downbeats.binary_search(&note).is_ok(),
                swing: hints.swing.or(swing.map(|_| true)),
                ..hints.known_at(notes[note].onset)
            };
            timing.tell(notes[note].onset, plan.tell(note, known))
        };
        // What a stroke is in the rhythm is easier to hear against a click.
        let again =
            (!timing.is_free() && !timing.is_sequenced()).then(|| self.listener.listen(&tell));
        let second =
            again.as_ref().or(first).and_then(|first| self.listener.read(first, written, &tell));
        Informed { plan, first, again, second }
    }

    /// A reading with its confidence. `plans` are all that were thought of.
    pub fn judged(
        &self,
        (constraints, reading): &(Constraints, Reading),
        informed: &Informed<'_>,
        plans: &[Plan],
    ) -> Reading {
        let Context { performance, evidence, request, .. } = self.context;
        let networks = evidence.zip(self.opinion.as_ref());
        let mut rivals = plans.iter().map(|plan| plan.meter);
        let witnesses = Witnesses {
            answers: networks.map(|(first, second)| {
                [&first.strokes, second, informed.second.as_ref().unwrap_or(second)]
            }),
            support: informed.plan.support,
            rival: rivals.find(|&meter| !respells(meter, reading.main_meter())),
            meter_hinted: request.hints.meter.is_some(),
            bar_line_hinted: request.hints.has_bar_lines(),
            has_file_bars: constraints.timing.has_bars(),
        };
        let strokes = constraints.timing.strokes(&performance.notes);
        let barring = confidence::judge(&reading.timeline, reading.weight, &strokes, &witnesses);
        Reading { barring, ..reading.clone() }
    }
}
