//! The stages of a transcription, one function each.

use std::ops::Range;
use std::sync::Arc;

use super::transcription::Transcription;
use super::{Error, Hint, Monitor, Options, Stage, Transcriber, Warning, checks};
use crate::ghosts::{Ghosts, Omission};
use crate::listen::Evidence;
use crate::music::{Note, Performance, Scale};
use crate::rhythm::{self, Hints, Offer, Reading, Request};
use crate::{midi, notation};

/// The notes that the options select from a file.
pub(super) struct Selection {
    pub performance: Arc<Performance>,
    pub left_out: Vec<(Note, Omission)>,
    pub warnings: Vec<Warning>,
}

/// One piece of a recording, ready for the search.
pub(super) struct Piece {
    pub performance: Arc<Performance>,
    pub hints: Hints,
    pub evidence: Option<Evidence>,
}

impl Transcriber {
    pub(super) fn read(&self, midi: &[u8], monitor: &Monitor<'_>) -> Result<Selection, Error> {
        let options = &self.options;
        monitor.during(Stage::Reading, || {
            let wanted =
                midi::Wanted { tracks: &options.tracks, join: options.join, drums: options.drums };
            let (mut performance, warnings) = midi::read_tracks(midi, wanted)?;
            checks::against_recording(options, &performance)?;
            cut(&mut performance, options);
            let mut left_out = options.correct_notes(&mut performance)?;
            let mut warnings: Vec<Warning> = warnings.into_iter().map(Warning::Midi).collect();
            let ghosts = Ghosts::find(&performance);
            if options.clean {
                let removed = ghosts.remove(&mut performance);
                warnings.extend((!removed.is_empty()).then(|| ghosts.warning(true)));
                left_out.extend(removed);
            } else if ghosts.are_suspicious(&performance.notes) {
                warnings.push(ghosts.warning(false));
            }
            Ok(Selection { performance: Arc::new(performance), left_out, warnings })
        })
    }

    /// Lets the first network listen to each run of notes as a piece of its own.
    pub(super) fn listen(
        &self,
        whole: &Arc<Performance>,
        runs: &[Range<usize>],
        monitor: &Monitor<'_>,
    ) -> Result<Vec<Piece>, Error> {
        let (options, hints) = (&self.options, self.options.rhythm_hints());
        let piece = |run: &Range<usize>| {
            let performance = if run.len() == whole.notes.len() {
                Arc::clone(whole)
            } else {
                Arc::new(whole.part(run.clone()))
            };
            let hints = hints.within(whole.seconds_around(run));
            let evidence =
                options.network.then(|| rhythm::listen(&performance, &hints, options.threads));
            Piece { performance, hints, evidence }
        };
        let pieces = || Ok(runs.iter().map(piece).collect());
        if options.network { monitor.during(Stage::Listening, pieces) } else { pieces() }
    }

    /// For each piece, at least one and at most `count` readings.
    pub(super) fn parse(
        &self,
        pieces: &[Piece],
        count: usize,
        monitor: &Monitor<'_>,
    ) -> Result<Vec<Vec<Reading>>, Error> {
        /// A share of 1 is kept for the stage's end.
        const ALL_BUT_DONE: f32 = 0.99;
        let parse = |(index, piece): (usize, &Piece)| {
            let done =
                |share: f32| ((index as f32 + share) / pieces.len() as f32).min(ALL_BUT_DONE);
            let keep_going = |share| monitor.report(Stage::Searching, done(share)).is_ok();
            self.searching(piece, count.max(1), &keep_going, |request| {
                rhythm::parse(&piece.performance, piece.evidence.as_ref(), request)
            })
        };
        monitor.during(Stage::Searching, || pieces.iter().enumerate().map(parse).collect())
    }

    /// Runs a search with the request that the options make of a piece.
    pub(super) fn searching<T>(
        &self,
        piece: &Piece,
        readings: usize,
        keep_going: &dyn Fn(f32) -> bool,
        search: impl FnOnce(&Request<'_>) -> Result<T, rhythm::Error>,
    ) -> Result<T, Error> {
        let any = |meter| self.grammar_for(meter);
        let offer =
            if self.given.is_empty() { Offer::Any(&any) } else { Offer::Given(self.given.clone()) };
        let (hints, threads) = (&piece.hints, self.options.threads);
        search(&Request { offer, hints, readings, threads, keep_going })
            .map_err(|error| self.explain(error))
    }

    /// One score of some pieces, each in one reading. Together they have the selection's notes.
    pub(super) fn notate(
        &self,
        selection: &Selection,
        pieces: &[Piece],
        readings: Vec<Reading>,
    ) -> Result<Transcription, Error> {
        let readings: Vec<Reading> =
            readings.into_iter().map(|reading| self.scaled(reading)).collect::<Result<_, _>>()?;
        let parsed = pieces.iter().zip(&readings).map(|(piece, reading)| notation::Parsed {
            performance: &piece.performance,
            timeline: &reading.timeline,
            grammars: &reading.grammars,
            evidence: piece.evidence.as_ref(),
        });
        let score =
            notation::notate(&parsed.collect::<Vec<_>>(), &self.options.notation_settings());
        let mut warnings = selection.warnings.clone();
        warnings.extend(readings.iter().any(|own| own.overruled).then_some(Warning::BarsOverruled));
        let forced = readings.iter().find_map(|reading| reading.forced_from);
        warnings.extend(forced.map(|played| Warning::TempoForced { played }));
        if let [first, second, ..] = pieces {
            let silence = first.performance.end()..second.performance.notes[0].onset;
            warnings.push(Warning::SeveralPieces { count: pieces.len(), silence });
        }
        let sentences = warnings.iter().map(Warning::to_string).collect();
        let (performance, left_out) =
            (Arc::clone(&selection.performance), selection.left_out.clone());
        Ok(Transcription { performance, score, readings, left_out, warnings, sentences })
    }

    fn scaled(&self, reading: Reading) -> Result<Reading, Error> {
        let (scale, meter) = (self.options.scale, reading.main_meter());
        if scale == Scale::Same {
            return Ok(reading);
        }
        reading.scaled(scale).ok_or_else(|| Error::Unmet {
            hints: vec![Hint::new("scale", scale)],
            reason: format!("a score in {meter} cannot be written in those values"),
        })
    }

    /// Adds the hints that may have made a search fail.
    pub(super) fn explain(&self, error: rhythm::Error) -> Error {
        let hints = match error {
            rhythm::Error::Cancelled => return Error::Cancelled,
            rhythm::Error::TooManyMarkings { limit } => return Error::TooManyMarkings { limit },
            rhythm::Error::TooLongForExact { limit } => return Error::TooLongForExact { limit },
            rhythm::Error::NoGrid => vec![Hint::new("grid", "file")],
            rhythm::Error::Unwritable | rhythm::Error::HintsUnmet => {
                [self.options.grammar_hints(), self.options.timing_hints()].concat()
            }
        };
        if hints.is_empty() {
            Error::Unwritable
        } else {
            Error::Unmet { hints, reason: error.to_string() }
        }
    }
}

/// Keeps the notes that start within the excerpt, at their own times, and the pedal and words under them.
fn cut(performance: &mut Performance, options: &Options) {
    let (from, to) = (options.from.unwrap_or(0.0), options.to.unwrap_or(f64::INFINITY));
    performance.notes.retain(|note| options.keeps(note.onset));
    performance.lyrics.retain(|syllable| options.keeps(syllable.seconds));
    performance.keep_pedals(&(from..to));
}
