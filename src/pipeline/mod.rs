//! Joins the stages: MIDI bytes, performance, evidence, parse, score.

mod checks;
mod error;
mod merging;
mod options;
mod progress;
mod transcription;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

pub use error::{Error, Hint};
pub use merging::MergeError;
pub use options::Options;
pub(crate) use progress::Monitor;
pub use progress::{Progress, Stage};
pub(crate) use transcription::run_name;
pub use transcription::{BarSummary, Transcription};

use crate::grammar::{Grammar, Restriction};
use crate::listen::Evidence;
use crate::music::{Meter, Performance};
use crate::rhythm::{self, Offer, Reading, Request};
use crate::{midi, notation};

/// Transcribes one recording: short for [`Transcriber::new`] and [`Transcriber::transcribe`].
///
/// # Errors
///
/// As those two.
pub fn transcribe(midi: &[u8], options: Options) -> Result<Transcription, Error> {
    Transcriber::new(options)?.transcribe(midi)
}

/// Checked options with their grammars, for any number of recordings on any number of threads.
#[derive(Debug)]
pub struct Transcriber {
    options: Options,
    /// The grammars that the options name, restricted as they ask. Empty if they name none.
    given: Vec<Grammar>,
    /// Those that searches have asked for so far, so that each is compiled once.
    by_meter: Mutex<FxHashMap<Meter, Option<Grammar>>>,
}

/// A recording that the network has listened to, ready for the search.
pub(crate) struct Heard {
    pub performance: Arc<Performance>,
    pub evidence: Option<Evidence>,
    pub warnings: Vec<String>,
}

impl Transcriber {
    /// Checks the options and prepares their grammars.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if one is out of range, or if some contradict each other.
    pub fn new(options: Options) -> Result<Transcriber, Error> {
        checks::check(&options)?;
        let named = match options.meter {
            Some(meter) if options.grammars.is_empty() => &vec![Grammar::for_meter(meter)],
            _ => &options.grammars,
        };
        let usable = |grammar: &&Grammar| {
            options.meter.is_none_or(|meter| meter == grammar.meter())
                && checks::suits(&options, grammar.meter()).is_ok()
        };
        let given: Vec<Grammar> = named
            .iter()
            .filter(usable)
            .filter_map(|grammar| restricted(grammar, &options))
            .collect();
        if given.is_empty() && !named.is_empty() {
            let reason = "together they leave no way to write a bar".to_owned();
            return Err(Error::Options { hints: options.grammar_hints(), reason });
        }
        Ok(Transcriber { options, given, by_meter: Mutex::default() })
    }

    /// The best reading of a MIDI file's bytes.
    ///
    /// # Errors
    ///
    /// [`Error::Midi`] if the file is unusable. [`Error::Unmet`], [`Error::Unwritable`] or
    /// [`Error::TooManyMarkings`] if the options allow no reading of it.
    pub fn transcribe(&self, midi: &[u8]) -> Result<Transcription, Error> {
        Ok(self.readings(midi, 1, |_| ControlFlow::Continue(()))?.swap_remove(0))
    }

    /// At least one and at most `count` readings, best first, that differ in meter, pickup or the
    /// level of the beat. `progress` is called on this thread, and stops the work by a `Break`.
    ///
    /// # Errors
    ///
    /// As [`Transcriber::transcribe`], and [`Error::Cancelled`].
    pub fn readings(
        &self,
        midi: &[u8],
        count: usize,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Vec<Transcription>, Error> {
        let monitor = Monitor::new(&mut progress);
        let take = self.take(midi, &monitor)?;
        let readings = self.parse(&take, count, &monitor)?;
        monitor.during(Stage::Notating, || {
            Ok(readings.into_iter().map(|reading| self.notate(&take, reading)).collect())
        })
    }

    /// Reads the notes that the options select, and lets the network listen to them.
    pub(crate) fn take(&self, midi: &[u8], monitor: &Monitor<'_>) -> Result<Heard, Error> {
        let options = &self.options;
        let (performance, warnings) = monitor.during(Stage::Reading, || {
            let (mut performance, warnings) = midi::read_tracks(midi, &options.tracks)?;
            checks::against_recording(options, &performance)?;
            cut(&mut performance, options);
            Ok((Arc::new(performance), warnings.iter().map(ToString::to_string).collect()))
        })?;
        let listen = || Ok(crate::listen::listen(&performance, options.threads));
        let evidence =
            options.network.then(|| monitor.during(Stage::Listening, listen)).transpose()?;
        Ok(Heard { performance, evidence, warnings })
    }

    pub(crate) fn parse(
        &self,
        take: &Heard,
        readings: usize,
        monitor: &Monitor<'_>,
    ) -> Result<Vec<Reading>, Error> {
        /// A share of 1 is kept for the stage's end.
        const ALL_BUT_DONE: f32 = 0.99;
        let any = |meter| self.grammar_for(meter);
        let request = Request {
            offer: if self.given.is_empty() {
                Offer::Any(&any)
            } else {
                Offer::Given(self.given.clone())
            },
            hints: &self.options.rhythm_hints(),
            readings: readings.max(1),
            keep_going: &|share| monitor.report(Stage::Searching, share.min(ALL_BUT_DONE)).is_ok(),
        };
        monitor.during(Stage::Searching, || {
            rhythm::parse(&take.performance, take.evidence.as_ref(), &request)
                .map_err(|error| self.explain(error))
        })
    }

    pub(crate) fn notate(&self, take: &Heard, reading: Reading) -> Transcription {
        let Heard { performance, evidence, warnings } = take;
        let settings = self.options.notation_settings();
        let score = notation::notate(
            performance,
            &reading.timeline,
            &reading.grammars,
            evidence.as_ref(),
            &settings,
        );
        Transcription {
            performance: Arc::clone(performance),
            score,
            reading,
            warnings: warnings.clone(),
        }
    }

    fn grammar_for(&self, meter: Meter) -> Option<Grammar> {
        let mut known = self.by_meter.lock().unwrap_or_else(PoisonError::into_inner);
        known
            .entry(meter)
            .or_insert_with(|| restricted(&Grammar::for_meter(meter), &self.options))
            .clone()
    }

    /// Adds the hints that may have made a search fail.
    fn explain(&self, error: rhythm::Error) -> Error {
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

fn restricted(grammar: &Grammar, options: &Options) -> Option<Grammar> {
    let shortest = options.shortest_length().unwrap_or_default();
    grammar.restricted(Restriction { shortest, no_tuplets: !options.tuplets })
}

/// Keeps the notes that start within the excerpt, at their own times, and the pedal under them.
fn cut(performance: &mut Performance, options: &Options) {
    let (from, to) = (options.from.unwrap_or(0.0), options.to.unwrap_or(f64::INFINITY));
    performance.notes.retain(|note| options.keeps(note.onset));
    performance.pedal.retain(|press| press.up > from && press.down < to);
}
