//! The corpus, read from its files' bytes.

mod concert;
mod pop;
mod song;

use std::collections::BTreeMap;

use super::take::Take;

/// Why a file of the corpus could not be read.
pub type SourceError = Box<dyn std::error::Error>;

/// The music to learn from, or to validate on.
#[derive(Default)]
pub struct Corpus {
    /// The performances of each piece.
    pub(super) concerts: BTreeMap<String, Vec<Take>>,
    pub(super) songs: Vec<Take>,
    pub(super) pop: Vec<Take>,
}

impl Corpus {
    /// Adds a performance of `piece`, with its gzipped table of aligned notes.
    pub fn add_concert(
        &mut self,
        piece: &str,
        midi: &[u8],
        table: &[u8],
    ) -> Result<(), SourceError> {
        let take = concert::read(midi, table)?;
        self.concerts.entry(piece.to_owned()).or_default().push(take);
        Ok(())
    }

    /// Adds a MusicXML score for voice and piano. Scores for other forces are passed over.
    pub fn add_song(&mut self, score: &[u8]) -> Result<(), SourceError> {
        self.songs.extend(song::read(&crate::musicxml::read(score)?));
        Ok(())
    }

    /// Adds a pop arrangement with its list of beats, unless its notes stray from their grid.
    pub fn add_pop(&mut self, midi: &[u8], beats: &str) -> Result<(), SourceError> {
        self.pop.extend(pop::read(midi, beats)?);
        Ok(())
    }

    /// How many piano pieces, songs and pop arrangements there are.
    pub fn counts(&self) -> [usize; 3] {
        [self.concerts.len(), self.songs.len(), self.pop.len()]
    }
}
