//! What the networks say about each note, as costs.

use std::sync::{Arc, LazyLock};

use super::head::Head;

/// How many numbers the first network hands to the bar network for each stroke.
pub(super) const MEMO: usize = 64;

/// -ln of the probability of each class of some heads. A byte each keeps a four-hour recording
/// under 40 MB.
#[derive(Clone, Debug, PartialEq)]
pub struct Answers {
    /// For each of `Performance::notes`. The notes of a stroke share their stroke's row.
    pub(super) rows: Arc<[u32]>,
    pub(super) width: usize,
    pub(super) steps: Arc<[u8]>,
}

impl Answers {
    /// The costs of all of a head's classes, in units of [`Evidence::STEP`].
    #[inline]
    pub fn steps(&self, note: usize, head: Head) -> &[u8] {
        &self.steps[self.rows[note] as usize * self.width + head.offset()..][..head.classes()]
    }

    pub fn probabilities(&self, note: usize, head: Head) -> impl Iterator<Item = f32> {
        let table = &*PROBABILITIES;
        self.steps(note, head).iter().map(|&steps| table[usize::from(steps)])
    }

    pub fn probability(&self, note: usize, head: Head, class: usize) -> f32 {
        PROBABILITIES[usize::from(self.steps(note, head)[class])]
    }
}

static PROBABILITIES: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|steps| (-(steps as f32) * Evidence::STEP).exp()));

/// The first network's answers.
#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    /// To [`Head::OF_STROKES`].
    pub strokes: Answers,
    /// To [`Head::OF_NOTES`].
    pub notes: Answers,
    /// For each stroke that was heard, in 127ths.
    pub(super) memos: Vec<[i8; MEMO]>,
}

impl Evidence {
    /// Nats in one stored step; costs saturate at 255 steps.
    pub const STEP: f32 = 1.0 / 16.0;

    /// Made to order: `fill` sets a note's steps for a head. It gives the bar network nothing to read.
    #[cfg(test)]
    pub fn made(notes: usize, mut fill: impl FnMut(usize, Head, &mut [u8])) -> Evidence {
        let mut answers = |heads: &[Head]| {
            let width = Head::width(heads);
            let mut steps = vec![0; notes * width];
            for (note, row) in steps.chunks_mut(width).enumerate() {
                for &head in heads {
                    fill(note, head, &mut row[head.offset()..][..head.classes()]);
                }
            }
            Answers { rows: (0..notes as u32).collect(), width, steps: steps.into() }
        };
        Evidence {
            strokes: answers(&Head::OF_STROKES),
            notes: answers(&Head::OF_NOTES),
            memos: Vec::new(),
        }
    }

    /// On some of the notes alone. The bar network cannot read on from it.
    pub fn of_notes(&self, notes: impl Iterator<Item = usize> + Clone) -> Evidence {
        let select = |answers: &Answers| Answers {
            rows: notes.clone().map(|note| answers.rows[note]).collect(),
            ..answers.clone()
        };
        Evidence {
            strokes: select(&self.strokes),
            notes: select(&self.notes),
            memos: self.memos.clone(),
        }
    }

    /// Whether it comes from a network.
    pub fn is_heard(&self) -> bool {
        !self.memos.is_empty()
    }

    /// The cost of a class, in nats.
    pub fn cost(&self, note: usize, head: Head, class: usize) -> f32 {
        f32::from(self.steps(note, head)[class]) * Evidence::STEP
    }

    pub fn steps(&self, note: usize, head: Head) -> &[u8] {
        if head.is_of_notes() {
            self.notes.steps(note, head)
        } else {
            self.strokes.steps(note, head)
        }
    }
}
