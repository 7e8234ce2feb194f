//! Runs the networks over a take, window by window.

use std::ops::Range;
use std::sync::Arc;

use super::cache::{Bits, Cache};
use super::ensemble::Ensemble;
use super::evidence::{Answers, Evidence, MEMO};
use super::features::{self, DraftFeatures, Features, Known};
use super::head::Head;
use super::hearing::Hearing;
use super::layers::log_sum_exp;
use super::network::Networks;
use super::piano::Piano;
use crate::compute::Threads;
use crate::music::{Pedal, Performance, Time};

/// Further strokes that a pass hears on either side of those that it answers for.
const MARGIN: usize = 48;
/// The last pass of a take hears at least so many, as the networks did in training.
const FEWEST_HEARD: usize = 256;

/// What is known of the stroke that starts with a note of the performance.
type Tell<'a> = &'a (dyn Fn(usize) -> Known + Sync);

/// The networks of one hearing, with a take. Their answers are the same for any number of threads.
pub struct Listener<'a> {
    networks: &'a Networks,
    hearing: Hearing,
    piano: Piano,
    pedal: &'a [Pedal],
    threads: &'a Threads,
    cache: Cache,
}

/// The strokes of one pass.
struct Window {
    answered: Range<usize>,
    heard: Range<usize>,
}

impl Window {
    /// Those that it answers for, among those that it hears.
    fn rows(&self) -> Range<usize> {
        self.answered.start - self.heard.start..self.answered.end - self.heard.start
    }
}

/// The first network's answers on a window.
struct Pass {
    of_strokes: Vec<u8>,
    /// Empty if they were not asked for.
    of_notes: Vec<u8>,
    memos: Vec<[i8; MEMO]>,
}

impl<'a> Listener<'a> {
    pub fn new(
        ensemble: &'a Ensemble,
        hearing: Hearing,
        performance: &'a Performance,
        threads: &'a Threads,
    ) -> Self {
        Listener {
            networks: ensemble.get(hearing.member).expect("checked weights"),
            hearing,
            piano: Piano::of(performance),
            pedal: &performance.pedal,
            threads,
            cache: Cache::default(),
        }
    }

    pub fn with(self, cache: &Cache) -> Self {
        Listener { cache: cache.clone(), ..self }
    }

    /// The first network's evidence on every note.
    pub fn listen(&self, tell: Tell<'_>) -> Evidence {
        self.hear(tell, None)
    }

    /// The same, with the answers to [`Head::OF_NOTES`] of another hearing, which move no bar line.
    pub fn listen_to_strokes(&self, tell: Tell<'_>, other: &Evidence) -> Evidence {
        self.hear(tell, Some(&other.notes))
    }

    fn hear(&self, tell: Tell<'_>, notes: Option<&Answers>) -> Evidence {
        let Piano { strokes, stand_ins, .. } = &self.piano;
        let passes = self
            .threads
            .map(self.windows(), |window| self.first_pass(&window, tell, notes.is_none()));
        let joined = |steps: fn(&Pass) -> &[u8]| {
            Vec::from_iter(passes.iter().map(|pass| steps(pass))).concat().into()
        };
        let stroke_of =
            |&note: &u32| strokes.partition_point(|stroke| stroke.end <= note as usize) as u32;
        Evidence {
            strokes: Answers {
                rows: stand_ins.iter().map(stroke_of).collect(),
                width: Head::width(&Head::OF_STROKES),
                steps: joined(|pass| &pass.of_strokes),
            },
            notes: notes.cloned().unwrap_or_else(|| Answers {
                rows: stand_ins[..].into(),
                width: Head::width(&Head::OF_NOTES),
                steps: joined(|pass| &pass.of_notes),
            }),
            memos: passes.iter().flat_map(|pass| pass.memos.iter().copied()).collect(),
        }
    }

    fn first_pass(&self, window: &Window, tell: Tell<'_>, with_notes: bool) -> Arc<Pass> {
        let piano = &self.piano;
        let context = piano.widen(&window.heard, features::REACH);
        let wanted = window.heard.start - context.start..window.heard.end - context.start;
        let notes = &piano.notes[piano.notes_of(&context)];
        let known = Vec::from_iter(piano.first_notes(&context).map(tell));
        let features = Features::of(notes, self.pedal, self.hearing.lens(notes), &known, wanted);
        let answered_notes = piano.notes_of(&window.answered);
        let skipped = answered_notes.start - piano.notes_of(&context).start;
        let Features { stroke_rows, note_rows, lifted_rows, links, strokes, order } = &features;
        let rows = [stroke_rows, note_rows, lifted_rows].map(|rows| Bits(rows));
        let inputs =
            (rows, links, strokes, order, window.rows(), skipped, self.hearing.slowing, with_notes);
        self.cache.answer(&self.networks.first, inputs, || {
            let outputs = self.networks.first.outputs(&features);
            let [stroke_width, note_width] =
                [&Head::OF_STROKES[..], &Head::OF_NOTES].map(Head::width);
            let mut of_strokes = vec![0; window.answered.len() * stroke_width];
            for (stroke, steps) in window.rows().zip(of_strokes.chunks_exact_mut(stroke_width)) {
                self.write_steps(&Head::OF_STROKES, outputs.of_strokes.row(stroke), steps);
            }
            let mut of_notes = Vec::new();
            if with_notes {
                of_notes.resize(answered_notes.len() * note_width, 0);
                let logits = self.networks.first.of_notes(&features, &outputs);
                for row in strokes[window.rows()].iter().cloned().flatten() {
                    let steps = &mut of_notes[(order[row] - skipped) * note_width..];
                    self.write_steps(&Head::OF_NOTES, logits.row(row), steps);
                }
            }
            Pass {
                of_strokes,
                of_notes,
                memos: window.rows().map(|stroke| outputs.memo(stroke)).collect(),
            }
        })
    }

    /// The bar network's answers to [`Head::OF_BARS`], given a draft's onset for each note of the
    /// performance. `None` if the evidence is not the first network's on this take.
    pub fn read(&self, evidence: &Evidence, draft: &[Time], tell: Tell<'_>) -> Option<Answers> {
        let piano = &self.piano;
        let memos = Some(&evidence.memos).filter(|memos| memos.len() == piano.strokes.len())?;
        let width = Head::width(&Head::OF_BARS);
        let all = 0..piano.strokes.len();
        let written = Vec::from_iter(piano.first_notes(&all).map(|note| draft[note]));
        let mut known = Vec::from_iter(piano.first_notes(&all).map(tell));
        let moments = piano.strokes.iter().map(|stroke| piano.notes[stroke.start].onset);
        features::tally(&mut known, &Vec::from_iter(moments.zip(written.iter().copied())));
        let passes = self.threads.map(self.windows(), |window| {
            let heard = &window.heard;
            let notes = &piano.notes[piano.notes_of(heard)];
            let written = &written[heard.clone()];
            let memos = &memos[heard.clone()];
            let features =
                DraftFeatures::of(notes, self.hearing.lens(notes), written, &known[heard.clone()]);
            // The folds follow from the onsets.
            let inputs =
                (Bits(&features.rows), written, memos, window.rows(), self.hearing.slowing);
            self.cache.answer(&self.networks.bars, inputs, || {
                let logits = self.networks.bars.logits(&features, memos);
                let mut steps = vec![0; window.answered.len() * width];
                for (stroke, steps) in window.rows().zip(steps.chunks_exact_mut(width)) {
                    self.write_steps(&Head::OF_BARS, logits.row(stroke), steps);
                }
                steps
            })
        });
        let steps = Vec::from_iter(passes.iter().map(|steps| steps.as_slice())).concat().into();
        Some(Answers { rows: evidence.strokes.rows.clone(), width, steps })
    }

    /// They are cut from the start, so that the end of a take has no say in those before it.
    fn windows(&self) -> impl Iterator<Item = Window> {
        let count = self.piano.strokes.len();
        let mut start = 0;
        std::iter::from_fn(move || {
            // A pass that hears the last stroke answers for it too.
            let end = Some(start + self.hearing.window)
                .filter(|end| end + MARGIN < count)
                .unwrap_or(count);
            let answered = std::mem::replace(&mut start, end)..end;
            let mut heard = self.piano.widen(&answered, MARGIN);
            heard.start = heard.start.min(heard.end.saturating_sub(FEWEST_HEARD));
            (!answered.is_empty()).then_some(Window { answered, heard })
        })
    }

    /// Turns the logits of some heads into costs, at those heads' places in a row of steps.
    fn write_steps(&self, heads: &[Head], mut logits: &[f32], steps: &mut [u8]) {
        for &head in heads {
            let of_head;
            (of_head, logits) = logits.split_at(head.classes());
            let total = log_sum_exp(of_head);
            let steps = &mut steps[head.offset()..][..head.classes()];
            let slowing = if head == Head::Tempo { self.hearing.slowing } else { 0 };
            for (class, step) in steps.iter_mut().enumerate() {
                let heard =
                    class.checked_add_signed(slowing.into()).and_then(|class| of_head.get(class));
                *step =
                    heard.map_or(u8::MAX, |logit| ((total - logit) / Evidence::STEP + 0.5) as u8);
            }
        }
    }
}
