//! The corpus, read from its files' bytes.

mod concert;
mod pop;
mod scores;
mod solo;
mod song;
mod table;

use std::collections::BTreeMap;

pub use self::scores::Genre;
use self::scores::Score;
use super::compose::jazz::Lead;
use super::perform::Rubato;
use super::take::Take;

/// Why a file of the corpus could not be read.
pub type SourceError = Box<dyn std::error::Error>;

/// The music to learn from, or to validate on.
#[derive(Default)]
pub struct Corpus {
    /// The performances of each piece.
    pub(super) concerts: BTreeMap<String, Vec<Take>>,
    pub(super) salon: Vec<Take>,
    pub(super) keyboard: Vec<Take>,
    pub(super) hymns: Vec<Take>,
    pub(super) tunes: Vec<Take>,
    pub(super) songs: Vec<Take>,
    pub(super) pop: Vec<Take>,
    pub(super) solos: Vec<Lead>,
    /// Of the concerts and the salon pieces.
    pub(super) rubatos: Vec<Rubato>,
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
        self.rubatos.extend(Rubato::of(&take));
        self.concerts.entry(piece.to_owned()).or_default().push(take);
        Ok(())
    }

    /// Adds a piece that was sequenced with rubato, with its gzipped table of notes.
    pub fn add_salon(&mut self, midi: &[u8], table: &[u8]) -> Result<(), SourceError> {
        let take = concert::read(midi, table)?;
        self.rubatos.extend(Rubato::of(&take));
        self.salon.push(take);
        Ok(())
    }

    /// Adds each score of a folder's index to the corpus that `table` numbers for its name. That
    /// also gives the score's gzipped table.
    pub fn add_scores(
        corpora: &mut [Corpus],
        genre: Genre,
        index: &str,
        table: impl Fn(&str) -> Result<(usize, Vec<u8>), SourceError>,
    ) -> Result<(), SourceError> {
        let mut scores = Vec::new();
        for line in index.lines().skip(1) {
            let [name, _, _, _, title, heading, ..] = line.split('\t').collect::<Vec<_>>()[..]
            else {
                return Err(format!("too few columns in {line:?}").into());
            };
            let (corpus, table) = table(name)?;
            let score = Score::read(&table, heading, &format!("{title} {name}"));
            scores.push((corpus, score.map_err(|error| format!("{name}: {error}"))?));
        }
        let stated: Vec<_> = scores.iter().filter_map(|(_, score)| score.stated()).collect();
        for (corpus, score) in scores {
            let takes = match genre {
                Genre::Keyboard => &mut corpora[corpus].keyboard,
                Genre::Hymn => &mut corpora[corpus].hymns,
                Genre::Tune => &mut corpora[corpus].tunes,
            };
            takes.extend(Some(score.take(genre, &stated)).filter(|take| take.quarter().is_some()));
        }
        Ok(())
    }

    /// Adds a MusicXML score for voice and piano. Scores for other forces are passed over.
    pub fn add_song(&mut self, score: &[u8]) -> Result<(), SourceError> {
        self.songs.extend(song::read(&crate::musicxml::read(score)?));
        Ok(())
    }

    /// Adds a pop arrangement's gzipped table, unless its notes are out of step with its bars.
    pub fn add_pop(&mut self, table: &[u8]) -> Result<(), SourceError> {
        self.pop.extend(pop::read(table)?);
        Ok(())
    }

    /// Adds a jazz solo's gzipped tables of notes and of beats, if it is in three or four.
    pub fn add_solo(&mut self, notes: &[u8], beats: &[u8]) -> Result<(), SourceError> {
        self.solos.extend(solo::read(notes, beats)?);
        Ok(())
    }

    /// How many pieces there are of each kind.
    pub fn counts(&self) -> [(&'static str, usize); 8] {
        [
            ("concert", self.concerts.len()),
            ("salon", self.salon.len()),
            ("keyboard", self.keyboard.len()),
            ("hymns", self.hymns.len()),
            ("tunes", self.tunes.len()),
            ("songs", self.songs.len()),
            ("pop", self.pop.len()),
            ("solos", self.solos.len()),
        ]
    }
}
