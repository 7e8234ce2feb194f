//! A take under some corrections, with its score.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use swparse::{Correction, Options, Transcriber, Transcription};

use crate::failure::{Failure, Outcome};

/// The best reading among them.
const READINGS: usize = 4;

pub struct Revision {
    midi: Arc<[u8]>,
    pub options: Options,
    transcriber: Transcriber,
    pub score: Transcription,
    others: OnceLock<Vec<Transcription>>,
}

impl Revision {
    pub fn new(midi: Arc<[u8]>, options: Options) -> Result<Revision, swparse::Error> {
        let transcriber = Transcriber::new(options.clone())?;
        let score = transcriber.transcribe(&midi)?;
        Ok(Revision { midi, options, transcriber, score, others: OnceLock::new() })
    }

    pub fn corrections(&self) -> &[Correction] {
        &self.options.corrections
    }

    pub fn under(&self, corrections: Vec<Correction>) -> Outcome<Revision> {
        let mut options = self.options.clone();
        options.corrections = corrections;
        Revision::new(Arc::clone(&self.midi), options)
            .map_err(|error| Failure::Run(error.to_string()))
    }

    /// The other readings, best first.
    pub fn others(&self) -> &[Transcription] {
        self.others.get_or_init(|| {
            let readings =
                self.transcriber.readings(&self.midi, READINGS, |_| ControlFlow::Continue(()));
            readings.into_iter().flatten().skip(1).collect()
        })
    }

    pub fn rhythms(&self, moment: f64, count: usize) -> Outcome<Vec<swparse::Rhythm>> {
        self.transcriber
            .rhythms(&self.midi, moment, count)
            .map_err(|error| Failure::Run(error.to_string()))
    }
}
