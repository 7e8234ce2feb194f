//! A transcription's contents, as rows in the order of the fields of `swparse/score.py`.

use std::collections::BTreeMap;

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};
use swparse::{Format, Transcription};

use crate::raised;

const EXTENSIONS: [&str; 7] = ["musicxml", "mxl", "mid", "aligned", "json", "word", "html"];

type Files = BTreeMap<&'static str, Vec<u8>>;

#[pyclass(frozen, module = "swparse._native")]
pub struct Score(pub Transcription);

#[pymethods]
impl Score {
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (score, fields) = (&self.0, PyDict::new(py));
        fields.set_item("summary", score.to_string())?;
        fields.set_item("title", score.title())?;
        fields.set_item("composer", score.composer())?;
        fields.set_item("meter", score.meter().to_string())?;
        fields.set_item("key", score.key().to_string())?;
        fields.set_item("tempo", score.tempo())?;
        fields.set_item("swing", score.is_swung())?;
        fields.set_item("style", score.style().to_string())?;
        fields.set_item("grid", if score.is_on_file_grid() { "file" } else { "free" })?;
        fields.set_item("confidence", score.confidence())?;
        let barring = score.barring();
        fields
            .set_item("barring", (barring.confidence, barring.doubt.map(|own| own.to_string())))?;
        fields.set_item("warnings", score.warnings())?;
        let parts = score.parts().map(|part| (part.name, part.staves, part.drums));
        fields.set_item("parts", parts.collect::<Vec<_>>())?;
        let bars = score.bars().map(|bar| {
            let lengths = [bar.onset, bar.duration].map(|length| length.as_fraction());
            let (meter, key) = (bar.meter.to_string(), bar.key.to_string());
            let rest = (meter, key, bar.confidence, bar.is_doubtful(), bar.piece, bar.is_repeated);
            ((bar.number, bar.seconds.start), lengths, rest)
        });
        fields.set_item("bars", bars.collect::<Vec<_>>())?;
        let beats = score.beats().map(|beat| (beat.seconds, beat.bar, beat.count));
        fields.set_item("beats", beats.collect::<Vec<_>>())?;
        let notes = score.notes().map(|note| {
            let played = note.played;
            (
                (played.time, played.release, played.pitch, played.velocity, note.bar),
                [note.position, note.onset, note.duration].map(|length| length.as_fraction()),
                (note.part, note.staff, note.voice, note.spelling, note.form.name(), note.is_slip),
            )
        });
        fields.set_item("notes", notes.collect::<Vec<_>>())?;
        let left_out = (score.left_out()).map(|(note, cause)| {
            (note.time, note.release, note.pitch, note.velocity, cause.name())
        });
        fields.set_item("left_out", left_out.collect::<Vec<_>>())?;
        fields.set_item("transposition", score.transposition())?;
        let chords = score.chords().map(|chord| {
            (
                (chord.seconds, chord.bar),
                [chord.position.as_fraction()],
                (chord.root, chord.kind, chord.bass, chord.symbol),
            )
        });
        fields.set_item("chords", chords.collect::<Vec<_>>())?;
        Ok(fields)
    }

    fn __getitem__(&self, py: Python<'_>, extension: &str) -> PyResult<Vec<u8>> {
        py.detach(|| match Format::named(extension) {
            Some(format) => self.0.to_bytes(format).map_err(raised),
            None if extension == "html" => Ok(self.0.report().into_bytes()),
            None => Err(PyKeyError::new_err(extension.to_owned())),
        })
    }

    /// A pickle holds the finished files, so that any later release can open it.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Files,))> {
        let file = |extension| Ok((extension, self.__getitem__(py, extension)?));
        Ok((py.get_type::<PyDict>(), (EXTENSIONS.into_iter().map(file).collect::<PyResult<_>>()?,)))
    }

    #[staticmethod]
    fn is_own_midi(bytes: &[u8]) -> bool {
        Format::Midi.is_own(bytes) || Format::AlignedMidi.is_own(bytes)
    }
}
