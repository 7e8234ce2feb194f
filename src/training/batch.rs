//! Lessons packed into arrays of a fixed size.

use serde_json::json;

use super::chance::Chance;
use super::labels::Labels;
use super::lesson::{Lesson, Source, draw_source};
use super::sources::Corpus;
use crate::listen::Head;
use crate::listen::features::{self, Features, LAGS, Links};
use crate::music::strokes;

const ROWS: usize = 8;
const ROW_STROKES: usize = 192;
const STROKES: usize = ROWS * ROW_STROKES;
/// A little over the mean, so that few batches are cut short.
const NOTES: usize = STROKES * 11 / 6;
const MOST_TAKES: usize = 48;
/// The label of a class that is unknown or not taught, and a link to nothing.
const NO_LABEL: i32 = -1;

/// What the trainer needs to know to read batches, as one line of JSON.
pub fn manifest() -> String {
    let heads = |heads: &[Head]| -> Vec<_> {
        heads.iter().map(|head| json!([format!("{head:?}"), head.classes()])).collect()
    };
    let kinds = Source::ALL.map(|source| [format!("{source:?}"), format!("{source:?}Line")]);
    let example = features::example();
    let sizes: Vec<usize> = example.strokes.iter().map(|notes| notes.len()).collect();
    let links: Vec<_> = example.links.iter().flat_map(|links| numbered(links, 0)).collect();
    let manifest = json!({
        "rows": ROWS,
        "links": 2 * LAGS.len(),
        "takes": MOST_TAKES,
        "counts": [STROKES, NOTES],
        "widths": [Features::STROKE_WIDTH, Features::NOTE_WIDTH],
        "heads": [heads(&Head::OF_STROKES), heads(&Head::OF_NOTES)],
        "kinds": kinds.as_flattened(),
        "example": {"strokes": example.stroke_rows, "notes": example.note_rows, "sizes": sizes, "links": links},
    });
    manifest.to_string()
}

/// The numbers in a batch of the strokes that are linked to, if their take starts at `first`.
fn numbered(links: &Links, first: usize) -> impl Iterator<Item = i32> {
    links
        .as_flattened()
        .iter()
        .map(move |link| link.map_or(NO_LABEL, |to| first as i32 + to as i32))
}

/// Draws batches from a corpus, which must hold music of every kind.
pub struct Batches<'a> {
    /// The music to draw from.
    pub corpus: &'a Corpus,
    /// Whether real performances are changed, as for training, or kept, as for validation.
    pub varied: bool,
}

impl Batches<'_> {
    /// The batch that a seed gives, as little-endian 32-bit numbers: the strokes' features, the
    /// notes' features, each stroke's take, kind, labels and links, and each note's stroke and labels.
    pub fn draw(&self, seed: u64, real_share: f64) -> Vec<u8> {
        let mut chance = Chance::new(seed);
        let mut batch = Batch::default();
        while batch.strokes < STROKES && batch.takes + 1 < MOST_TAKES && !batch.is_full {
            let room = ROW_STROKES - batch.strokes % ROW_STROKES;
            let source = draw_source(real_share, &mut chance);
            if let Some(lesson) = Lesson::draw(self.corpus, source, room, self.varied, &mut chance)
            {
                batch.add(&lesson);
            }
        }
        batch.into_bytes()
    }
}

#[derive(Default)]
struct Batch {
    stroke_rows: Vec<f32>,
    note_rows: Vec<f32>,
    stroke_labels: Vec<i32>,
    note_labels: Vec<i32>,
    takes: usize,
    strokes: usize,
    notes: usize,
    is_full: bool,
}

impl Batch {
    fn add(&mut self, lesson: &Lesson) {
        let notes = lesson.take.plain_notes();
        let features = Features::of(&notes, &lesson.take.pedal, lesson.wanted.clone());
        let labels = Labels::of(&lesson.take);
        let places: Vec<_> =
            strokes(&notes).into_iter().map(|stroke| labels.place(stroke)).collect();
        let kind = 2 * lesson.source as i32 + i32::from(lesson.texture.is_line());
        let label = |head: Head, class: Option<usize>| {
            class.filter(|_| lesson.teaches(head)).map_or(NO_LABEL, |class| class as i32)
        };
        let (mut stroke_count, mut note_count) = (0, 0);
        for ((rows, links), index) in
            features.strokes.iter().zip(&features.links).zip(lesson.wanted.clone())
        {
            if self.notes + rows.end > NOTES {
                self.is_full = true;
                break;
            }
            let class = |head| label(head, places[index].and_then(|p| labels.of_stroke(head, p)));
            self.stroke_labels.extend([self.takes as i32, kind]);
            self.stroke_labels.extend(Head::OF_STROKES.map(class));
            self.stroke_labels.extend(numbered(links, self.strokes));
            let reached = places[..index].iter().rev().flatten().take(2).map(|p| p.onset).max();
            for &note in &features.order[rows.clone()] {
                let class = |head| label(head, labels.of_note(head, note, reached));
                self.note_labels.push((self.strokes + stroke_count) as i32);
                self.note_labels.extend(Head::OF_NOTES.map(class));
            }
            (stroke_count, note_count) = (stroke_count + 1, rows.end);
        }
        self.stroke_rows.extend(&features.stroke_rows[..stroke_count * Features::STROKE_WIDTH]);
        self.note_rows.extend(&features.note_rows[..note_count * Features::NOTE_WIDTH]);
        self.takes += 1;
        self.strokes += stroke_count;
        self.notes += note_count;
    }

    fn into_bytes(mut self) -> Vec<u8> {
        self.stroke_rows.resize(STROKES * Features::STROKE_WIDTH, 0.0);
        self.note_rows.resize(NOTES * Features::NOTE_WIDTH, 0.0);
        for _ in self.strokes..STROKES {
            self.stroke_labels.extend([self.takes as i32, 0]);
            self.stroke_labels.extend([NO_LABEL; Head::OF_STROKES.len() + 2 * LAGS.len()]);
        }
        for _ in self.notes..NOTES {
            self.note_labels.push(STROKES as i32);
            self.note_labels.extend(Head::OF_NOTES.map(|_| NO_LABEL));
        }
        let features = self.stroke_rows.iter().chain(&self.note_rows).map(|x| x.to_le_bytes());
        let labels = self.stroke_labels.iter().chain(&self.note_labels).map(|x| x.to_le_bytes());
        features.chain(labels).collect::<Vec<_>>().into_flattened()
    }
}
