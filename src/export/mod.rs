//! The forms in which a transcription leaves the library.
//!
//! Each [`Format`] is a view of one finished [`Transcription`], and decides nothing about the music.
//! MusicXML and MIDI are written by the folders of those names, which also read them. JSON, the word,
//! the `.mxl` container and the HTML report are only ever written, and live here.

mod json;
mod mxl;
mod own;
mod report;
mod word;

use crate::{Error, Transcription, midi, musicxml};

/// A kind of output file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// MusicXML 4.0, which notation editors open.
    #[default]
    MusicXml,
    /// The same, compressed.
    Mxl,
    /// Quantized MIDI, with a tempo map that follows the playing.
    Midi,
    /// Each played note's place in the score, the beats, and the confidence of each bar.
    Json,
    /// The nested word that the search found, as text.
    Word,
    /// The recording itself, with no event moved, under a tempo map and time signatures that put its bars
    /// on a sequencer's grid. Its name is `aligned`, and its extension `mid`.
    AlignedMidi,
}

impl Format {
    /// The format that a file name's extension stands for, in any letter case and without the dot.
    pub fn from_extension(extension: &str) -> Option<Format> {
        match extension.to_ascii_lowercase().as_str() {
            "musicxml" | "xml" => Some(Format::MusicXml),
            "mxl" => Some(Format::Mxl),
            "mid" | "midi" => Some(Format::Midi),
            "json" => Some(Format::Json),
            "word" | "txt" => Some(Format::Word),
            _ => None,
        }
    }

    /// By an extension, or by a name of its own.
    pub fn named(name: &str) -> Option<Format> {
        Format::from_extension(name)
            .or(name.eq_ignore_ascii_case("aligned").then_some(Format::AlignedMidi))
    }

    /// The usual extension, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Format::MusicXml => "musicxml",
            Format::Mxl => "mxl",
            Format::Midi | Format::AlignedMidi => "mid",
            Format::Json => "json",
            Format::Word => "word",
        }
    }
}

impl Transcription {
    /// The contents of a file in that format. The same score always gives the same bytes, and on one
    /// kind of processor the same recording and options give the same score.
    ///
    /// # Errors
    ///
    /// [`Error::Format`] if the score passes a limit of the format.
    pub fn to_bytes(&self, format: Format) -> Result<Vec<u8>, Error> {
        let unfit = |cause: &dyn std::error::Error| Error::Format(cause.to_string());
        let score = || own::sealed(musicxml::write(&self.score, false));
        match format {
            Format::MusicXml => Ok(score()),
            Format::Mxl => mxl::pack(&score()).map_err(|cause| unfit(&cause)),
            Format::Midi => Ok(midi::write(&self.score, &self.performance, self.is_on_file_grid())),
            Format::Json => json::write(self).map_err(|cause| unfit(&cause)),
            Format::AlignedMidi => match &self.midi {
                Some(recording) => {
                    midi::align(&self.score, recording).map_err(|cause| unfit(&cause))
                }
                None => Err(Error::Format("a merge has no one recording to align".to_owned())),
            },
            Format::Word => Ok(word::write(self).into_bytes()),
        }
    }

    /// MusicXML for a program that shows the score. Each note head has an `id` of `n` and its index in
    /// [`Transcription::notes`]. A head that is tied to an earlier one has `-` and a number after that.
    pub fn to_linked_musicxml(&self) -> Vec<u8> {
        musicxml::write(&self.score, true)
    }

    /// A self-contained HTML page: the piano roll under the bar lines that were found, the tempo
    /// curve, and the doubtful bars.
    pub fn report(&self) -> String {
        report::Report(self).to_string()
    }
}
