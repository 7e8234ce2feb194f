//! Where corrections disagree with the options or with the recording, and which line is to blame.

use super::corrected::struck_at;
use super::{Error, Hint, Options, Warning};
use crate::corrections::Correction;
use crate::midi;
use crate::model::Model;
use crate::music::{Performance, Style};

impl Correction {
    /// As an error names it: by the flag that says the same, if there is one.
    pub(super) fn hint(&self) -> Hint {
        match *self {
            Correction::Meter(meter) => Hint::new("meter", meter),
            Correction::MeterChange(at, meter) => Hint::meter_change(at, meter),
            Correction::Tempo(tempo) => Hint::new("tempo", tempo),
            Correction::Tempos(slowest, fastest) => {
                Hint::new("tempo", format!("{slowest}-{fastest}"))
            }
            Correction::Scale(scale) => Hint::new("scale", scale),
            Correction::Downbeat(at) => Hint::downbeat(at),
            Correction::Key(key) => Hint::new("key", key),
            Correction::Taps(_) => Hint::new("taps", ""),
            Correction::Tapper(tapper) => Hint::new("tap-with", tapper),
            Correction::Style(style) => Hint::new("style", style),
            Correction::Shortest(value) => Hint::new("shortest", value),
            Correction::Tuplets(false) => Hint::new("no-tuplets", ""),
            Correction::Voices(most) => Hint::new("max-voices", most),
            Correction::Marks(false) => Hint::new("plain", ""),
            Correction::Chords(true) => Hint::new("chords", ""),
            Correction::LeadSheet(true) => Hint::new("lead-sheet", ""),
            Correction::Simple(true) => Hint::new("simple", ""),
            Correction::Repeats(true) => Hint::new("repeats", ""),
            Correction::Clean(true) => Hint::new("clean", ""),
            Correction::Transpose(way) => Hint::new("transpose", way),
            Correction::Title(_) => Hint::new("title", ""),
            Correction::Composer(_) => Hint::new("composer", ""),
            Correction::Model(name) => Hint::new("model", name),
            Correction::From(at) => Hint::new("from", at),
            Correction::To(at) => Hint::new("to", at),
            _ => Hint::new("hints", format!("({self})")),
        }
    }
}

impl Error {
    /// The number of the last line of a `.hints` file that is among this error's causes.
    pub fn line_in(&self, hints_file: &[u8]) -> Option<usize> {
        let (Error::Options { hints, .. } | Error::Unmet { hints, .. }) = self else { return None };
        let mut lines = Correction::read_numbered(hints_file).ok()?.into_iter();
        lines.rfind(|line| hints.contains(&line.1.hint())).map(|line| line.0)
    }
}

impl Options {
    /// The fields that are set, and that a correction can take the place of, each as the one that agrees.
    fn as_corrections(&self) -> impl Iterator<Item = Correction> {
        let tempo = self.tempo.clone().map(|range| match range.into_inner() {
            (slowest, fastest) if slowest == fastest => Correction::Tempo(slowest),
            (slowest, fastest) => Correction::Tempos(slowest, fastest),
        });
        let usual = Options::default();
        [
            self.meter.map(Correction::Meter),
            tempo,
            (self.scale != usual.scale).then_some(Correction::Scale(self.scale)),
            self.key.map(Correction::Key),
            self.tapper.map(Correction::Tapper),
            self.style.or(self.swing.then_some(Style::Swing)).map(Correction::Style),
            self.shortest.map(Correction::Shortest),
            (!self.tuplets).then_some(Correction::Tuplets(false)),
            (self.max_voices != usual.max_voices).then_some(Correction::Voices(self.max_voices)),
            (!self.expression).then_some(Correction::Marks(false)),
            self.chords.then_some(Correction::Chords(true)),
            self.lead_sheet.then_some(Correction::LeadSheet(true)),
            self.simple.then_some(Correction::Simple(true)),
            self.repeats.then_some(Correction::Repeats(true)),
            self.clean.then_some(Correction::Clean(true)),
            self.transpose.map(Correction::Transpose),
            self.title.clone().map(Correction::Title),
            self.composer.clone().map(Correction::Composer),
            Model::built_in_names()
                .skip(1)
                .find(|&own| !self.corrections.is_empty() && own == self.model.name())
                .map(Correction::Model),
            self.from.map(Correction::From),
            self.to.map(Correction::To),
        ]
        .into_iter()
        .flatten()
    }

    /// Before the corrections are put in their places.
    pub(super) fn overridden(&self) -> Vec<Warning> {
        let kind = |own: &Correction| match *own {
            Correction::Tempos(tempo, _) => std::mem::discriminant(&Correction::Tempo(tempo)),
            _ => std::mem::discriminant(own),
        };
        let overridden = |given: Correction| {
            let last = self.corrections.iter().rfind(|own| kind(own) == kind(&given))?;
            (*last != given)
                .then(|| Warning::Overridden { hint: given.hint(), by: last.to_string() })
        };
        self.as_corrections().filter_map(overridden).collect()
    }

    /// Whether the corrections say that they were made for some other recording.
    pub(super) fn are_anothers(&self, midi: &[u8]) -> Result<bool, Error> {
        Ok(match self.corrections.iter().find(|own| matches!(own, Correction::Recording(_))) {
            Some(tie) => *tie != Correction::Recording(midi::checksum(midi)?),
            None => false,
        })
    }

    /// For those that are harmless. The others are errors.
    pub(super) fn unmatched(&self, performance: &Performance) -> Vec<Warning> {
        let (notes, end) = (&performance.notes, performance.end());
        let is_missed = |at| self.keeps(at) && struck_at(notes, at).is_empty();
        let matches_nothing = |correction: &&Correction| match **correction {
            Correction::Rhythm(ref rhythm) => rhythm.pins.iter().any(|pin| is_missed(pin.0)),
            Correction::KeyChange(at, _) => self.keeps(at) && at > end,
            Correction::Piece(at) => {
                self.keeps(at) && notes.last().is_some_and(|last| last.onset < at) && is_missed(at)
            }
            _ => false,
        };
        self.corrections
            .iter()
            .filter(matches_nothing)
            .map(|own| Warning::Unmatched(own.to_string()))
            .collect()
    }
}
