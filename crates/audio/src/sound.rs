//! A sound file, decoded as it is read.

use std::fmt;
use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::ops::ControlFlow;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use crate::error::{Error, MAX_CHANNELS, RATES};
use crate::listening::{MAX_SAMPLES, Transkun, is_heard, sound_or_silence};
use crate::network::RATE;
use crate::playing::{Playing, Seconds};
use crate::resample::Conversion;

/// A header's length may be out by an encoder's padding.
const LENGTH_SLACK: Seconds = 0.1;

/// The samples of each channel.
type Block = Vec<Vec<f32>>;

/// What was wrong with a file that was heard all the same.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Flaw {
    /// Nothing could be read after so long.
    Truncated(Seconds),
    /// Some of it could not be decoded, the first of that after so long.
    Damaged(Seconds),
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flaw::Truncated(seconds) => {
                write!(f, "the file is truncated: it breaks off {seconds:.1} s in")
            }
            Flaw::Damaged(seconds) => {
                write!(
                    f,
                    "the file is damaged {seconds:.1} s in; what cannot be decoded is left out"
                )
            }
        }
    }
}

/// A WAV, AIFF, FLAC, MP3, Ogg Vorbis or M4A file, which is known by its content.
pub struct Sound<'a> {
    packets: Packets<'a>,
    /// What was decoded to learn the rate and the channels.
    first: Option<Block>,
    channels: usize,
    conversion: Option<Conversion>,
}

impl<'a> Sound<'a> {
    /// Reads only as far as the first samples.
    ///
    /// # Errors
    ///
    /// If there are none, or the header shows that the file is past a limit.
    pub fn of_file(file: File) -> Result<Sound<'a>, Error> {
        let again = file.try_clone().map_err(|cause| Error::Undecodable(cause.to_string()))?;
        Sound::of(file, again)
    }

    /// The same for a file in memory.
    ///
    /// # Errors
    ///
    /// As [`Sound::of_file`].
    pub fn of_bytes(bytes: &'a [u8]) -> Result<Sound<'a>, Error> {
        Sound::of(Cursor::new(bytes), Cursor::new(bytes))
    }

    /// `again` has the same bytes.
    fn of<S>(source: S, mut again: S) -> Result<Sound<'a>, Error>
    where
        S: MediaSource + Read + Seek + 'a,
    {
        let begin = |source: Box<dyn MediaSource + 'a>| {
            let mut packets = Packets::open(source)?;
            let empty = || Error::Undecodable("it is empty or cut short".to_owned());
            Ok::<_, Error>((packets.next().ok_or_else(empty)?, packets))
        };
        // The reader of M4A takes a truncated file only as a stream.
        let (first, packets) = begin(Box::new(source)).or_else(|error| {
            let stream = again.rewind().map(|()| ReadOnlySource::new(again));
            stream.ok().and_then(|stream| begin(Box::new(stream)).ok()).ok_or(error)
        })?;
        let (rate, channels) = packets.shape.expect("the first samples set it");
        if !RATES.contains(&rate) {
            return Err(Error::Rate(rate));
        } else if channels > MAX_CHANNELS {
            return Err(Error::Channels(channels));
        } else if packets
            .declared()
            .is_some_and(|seconds| seconds * RATE as f64 > MAX_SAMPLES as f64)
        {
            return Err(Error::TooLong);
        }
        let conversion = (rate as usize != RATE).then(|| Conversion::new(rate, channels));
        Ok(Sound { packets, first: Some(first), channels, conversion })
    }

    /// Reads it up to the first sample that can be heard. That needs no weights.
    pub fn is_silent(mut self) -> bool {
        !std::iter::from_fn(|| self.next_block()).any(|block| block.iter().flatten().any(is_heard))
    }

    /// What has been wrong with it so far.
    pub fn flaw(&self) -> Option<Flaw> {
        self.packets.flaw
    }

    /// The next samples, at the model's rate.
    fn next_block(&mut self) -> Option<Block> {
        let Some(block) = self.first.take().or_else(|| self.packets.next()) else {
            return self.conversion.take().map(Conversion::finish);
        };
        Some(match &mut self.conversion {
            Some(conversion) => conversion.push(&block),
            None => block,
        })
    }
}

impl Transkun {
    /// Listens to a whole file. `progress` is told the share that is done, or 0 if the file does not say how long
    /// it is. It may stop the work.
    ///
    /// # Errors
    ///
    /// If the file has no notes, or is too long.
    pub fn listen(
        &self,
        sound: &mut Sound<'_>,
        mut progress: impl FnMut(f32) -> ControlFlow<()>,
    ) -> Result<Playing, Error> {
        let mut listening = self.start(sound.channels)?;
        while let Some(block) = sound.next_block() {
            let share = sound.packets.declared().map_or(0.0, |whole| listening.share_of(whole));
            if progress(share).is_break() {
                return Err(Error::Cancelled);
            }
            listening.push(&block)?;
        }
        listening.finish()
    }
}

/// The samples of a file's first sound track, at its own rate.
struct Packets<'a> {
    reader: Box<dyn FormatReader + 'a>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    /// The rate and the number of channels, as the first samples have them.
    shape: Option<(u32, usize)>,
    /// In samples: the length that the header gives, and what has been read.
    length: Option<u64>,
    read: u64,
    /// The samples in the last packet that was sound.
    usual: usize,
    flaw: Option<Flaw>,
    is_over: bool,
}

impl<'a> Packets<'a> {
    fn open(source: Box<dyn MediaSource + 'a>) -> Result<Packets<'a>, Error> {
        let undecodable = |cause: &str| Error::Undecodable(cause.to_owned());
        let stream = MediaSourceStream::new(source, Default::default());
        let reader = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(|fault| match fault {
                Fault::IoError(_) => undecodable("it breaks off before its header is whole"),
                Fault::Unsupported(cause) if cause.contains("missing moov") => {
                    undecodable("it breaks off before the index of its samples, which comes last")
                }
                _ => undecodable(&fault.to_string()),
            })?;
        let track = reader
            .default_track(TrackType::Audio)
            .ok_or_else(|| undecodable("it has no sound track"))?;
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio());
        let codec = codec.ok_or_else(|| undecodable("its codec is unknown"))?;
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(codec, &Default::default());
        Ok(Packets {
            decoder: decoder.map_err(|fault| undecodable(&fault.to_string()))?,
            track: track.id,
            length: track.num_frames.filter(|&length| length > 0),
            reader,
            shape: None,
            read: 0,
            usual: 0,
            flaw: None,
            is_over: false,
        })
    }

    fn seconds(&self, samples: u64) -> Seconds {
        self.shape.map_or(0.0, |(rate, _)| samples as f64 / f64::from(rate))
    }

    fn declared(&self) -> Option<Seconds> {
        self.length.map(|length| self.seconds(length))
    }

    fn next(&mut self) -> Option<Block> {
        while !self.is_over {
            let now = self.seconds(self.read);
            let packet = match self.reader.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track => packet,
                Ok(Some(_)) => continue,
                end => {
                    let is_early = self.declared().is_some_and(|whole| whole > now + LENGTH_SLACK);
                    if is_early || end.is_err() {
                        self.flaw = Some(Flaw::Truncated(now));
                    }
                    self.is_over = true;
                    break;
                }
            };
            let mut block = Block::new();
            let decoded = self.decoder.decode(&packet).ok().filter(|samples| {
                let shape = (samples.spec().rate(), samples.num_planes());
                samples.is_empty() || *self.shape.get_or_insert(shape) == shape
            });
            match decoded {
                Some(samples) if samples.is_empty() => continue,
                Some(samples) => {
                    samples.copy_to_vecs_planar(&mut block);
                    block
                        .iter_mut()
                        .flatten()
                        .for_each(|sample| *sample = sound_or_silence(*sample));
                    self.usual = samples.frames();
                }
                // Silence in its place keeps the rhythm.
                None => {
                    self.flaw.get_or_insert(Flaw::Damaged(now));
                    let Some((_, channels)) = self.shape else { continue };
                    block = vec![vec![0.0; self.usual]; channels];
                }
            }
            self.read += self.usual as u64;
            return Some(block);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With the number of channels of each.
    const FORMATS: [(&str, usize); 7] = [
        ("tone.wav", 1),
        ("tone.aiff", 1),
        ("tone.flac", 1),
        ("tone.mp3", 1),
        ("tone.ogg", 6),
        ("tone.m4a", 2),
        (INDEX_LAST, 1),
    ];
    const INDEX_LAST: &str = "lossless.m4a";

    /// Two seconds, with 440 Hz from the first half second on. The formats differ in their rates.
    fn tone(file: &str) -> Vec<u8> {
        std::fs::read(format!("{}/../../fixtures/sound/{file}", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
    }

    /// The sum of the channels.
    fn decoded(sound: &mut Sound<'_>) -> Vec<f32> {
        let sums = |block: Block| {
            (0..block[0].len()).map(move |at| block.iter().map(|samples| samples[at]).sum())
        };
        std::iter::from_fn(|| sound.next_block()).flat_map(sums).collect()
    }

    fn seconds(samples: usize) -> Seconds {
        samples as f64 / RATE as f64
    }

    #[test]
    fn each_format_gives_its_tone_at_its_pitch_and_on_time() {
        for (format, channels) in FORMATS {
            let bytes = tone(format);
            let mut sound = Sound::of_bytes(&bytes).unwrap();
            let samples = decoded(&mut sound);
            assert_eq!((sound.channels, sound.flaw()), (channels, None), "{format}");
            assert!((seconds(samples.len()) - 2.0).abs() < 0.05, "{format}");
            let onset = seconds(samples.iter().position(|sample| sample.abs() > 0.2).unwrap());
            assert!((onset - 0.5).abs() < 0.025, "{format} starts at {onset}");
            let rises = samples[RATE..][..RATE / 2]
                .windows(2)
                .filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0);
            assert!(rises.count().abs_diff(220) <= 1, "{format}");
        }
    }

    #[test]
    fn a_truncated_file_gives_what_it_has_and_says_so() {
        for (format, _) in FORMATS {
            let bytes = tone(format);
            let cut = Sound::of_bytes(&bytes[..bytes.len() * 9 / 10]);
            if format == INDEX_LAST {
                assert!(cut.err().unwrap().to_string().contains("index"));
                continue;
            }
            let mut sound = cut.unwrap();
            let length = seconds(decoded(&mut sound).len());
            assert!((0.9..1.95).contains(&length), "{format} has {length}");
            let flaw = sound.flaw();
            assert!(
                matches!(flaw, Some(Flaw::Truncated(at)) if (at - length).abs() < 0.01),
                "{format}: {flaw:?}"
            );
        }
    }

    #[test]
    fn a_file_that_is_damaged_anywhere_is_refused_or_read_to_its_end() {
        let mut random = fastrand::Rng::with_seed(10);
        let mut read = 0;
        for (format, _) in FORMATS {
            for _ in 0..6 {
                let mut bytes = tone(format);
                let at = random.usize(..bytes.len() - 8);
                random.fill(&mut bytes[at..][..8]);
                if let Ok(mut sound) = Sound::of_bytes(&bytes) {
                    let samples = decoded(&mut sound);
                    assert!(samples.iter().all(|sample| sample.is_finite()));
                    assert!(
                        sound.flaw().is_some() || seconds(samples.len()) > 1.9,
                        "{format} at {at}"
                    );
                    read += 1;
                }
            }
        }
        assert!(read > 15);
    }

    #[test]
    fn a_header_past_a_limit_is_refused_at_once() {
        const RATE_AT: usize = 24;
        const SIZES_AT: [usize; 2] = [4, 40];
        let with = |changes: &[(usize, u32)]| {
            let mut bytes = tone("tone.wav");
            changes
                .iter()
                .for_each(|&(at, number)| bytes[at..][..4].copy_from_slice(&number.to_le_bytes()));
            Sound::of_bytes(&bytes).err()
        };
        assert_eq!(with(&[(RATE_AT, 7)]), Some(Error::Rate(7)));
        assert_eq!(
            with(&[(SIZES_AT[0], (1 << 30) + 36), (SIZES_AT[1], 1 << 30)]),
            Some(Error::TooLong)
        );
    }
}
