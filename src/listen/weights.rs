//! A weights file: one layer after another.

use super::dense::Dense;
use super::layers::{Comb, Feed, Gather, Gru, Recurrence};

/// The file's name for itself, and its format version.
const FORMAT: &[u8] = b"SWNN\x04\0\0\0";

/// A scale, the weights' high bytes and their low halves of bytes, and the biases.
type Layer<'a> = (f32, [&'a [u8]; 2], &'a [[u8; 4]]);

pub(super) struct Reader<'a>(&'a [u8]);

/// Each layer's numbers of weights and of outputs.
pub(crate) fn shape(bytes: &[u8]) -> Option<Vec<(usize, usize)>> {
    let mut file = Reader::of(bytes)?;
    let mut layer = || {
        let (scale, [weights, _], biases) = file.layer()?;
        scale.is_finite().then_some((weights.len(), biases.len()))
    };
    Some(std::iter::from_fn(&mut layer).collect())
}

impl<'a> Reader<'a> {
    /// `None` for a file of another format.
    pub fn of(bytes: &'a [u8]) -> Option<Reader<'a>> {
        bytes.strip_prefix(FORMAT).map(Reader)
    }

    pub fn is_done(&self) -> bool {
        self.0.is_empty()
    }

    fn words(&mut self, count: usize) -> Option<&'a [[u8; 4]]> {
        Some(self.0.split_off(..count.checked_mul(4)?)?.as_chunks().0)
    }

    /// Little-endian: the inputs, the outputs, a scale, 12-bit weights by input, 32-bit biases. The
    /// weights' high eight bits all come before their low four, since the file then packs better.
    fn layer(&mut self) -> Option<Layer<'a>> {
        let header = self.words(3)?;
        let [inputs, outputs] =
            [header[0], header[1]].map(|word| u32::from_le_bytes(word) as usize);
        let (scale, count) = (f32::from_le_bytes(header[2]), inputs.checked_mul(outputs)?);
        let weights = [self.0.split_off(..count)?, self.0.split_off(..count.div_ceil(2))?];
        Some((scale, weights, self.words(outputs)?))
    }

    pub fn dense(&mut self) -> Option<Dense> {
        let (scale, [high, low], biases) = self.layer()?;
        let mut weights = Vec::from_iter(high.iter().map(|&high| [0, high]));
        for (pair, low) in weights.as_chunks_mut::<2>().0.iter_mut().zip(low) {
            (pair[0][0], pair[1][0]) = (low & 0xf0, low << 4);
        }
        Dense::new(&Vec::from_iter(biases.iter().copied().map(f32::from_le_bytes)), &weights, scale)
    }

    pub fn feed(&mut self) -> Option<Feed> {
        Some(Feed { input: self.dense()?, output: self.dense()? })
    }

    pub fn comb(&mut self) -> Option<Comb> {
        Some(Comb { shown: self.dense()?, gates: self.dense()?, output: self.dense()? })
    }

    pub fn gather(&mut self) -> Option<Gather> {
        Some(Gather { shown: self.dense()?, output: self.dense()? })
    }

    fn gru(&mut self) -> Option<Gru> {
        Some(Gru { input: self.dense()?, state: self.dense()?, output: self.dense()? })
    }

    pub fn recurrence(&mut self) -> Option<Recurrence> {
        Some(Recurrence([self.gru()?, self.gru()?]))
    }
}
