//! Taps: the files that audio editors export them in, and the key or pedal that gives them.

use std::fmt;
use std::str::FromStr;

use super::Correction;
use super::syntax::{CorrectionError, lines, moment, pitch, unexpected};
use crate::music::Seconds;

/// What a player taps each bar or beat with, in the recording itself. It is left out of the score.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tapper {
    /// The key of this MIDI pitch.
    Key(u8),
    /// The right pedal.
    Sustain,
    /// The middle pedal.
    Sostenuto,
    /// The left pedal.
    Soft,
}

const PEDALS: [(Tapper, &str); 3] =
    [(Tapper::Sustain, "sustain"), (Tapper::Sostenuto, "sostenuto"), (Tapper::Soft, "soft")];

/// `soft`, or a MIDI pitch.
impl fmt::Display for Tapper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Tapper::Key(pitch) => pitch.fmt(f),
            pedal => f.write_str(PEDALS.iter().find(|own| own.0 == *pedal).map_or("", |own| own.1)),
        }
    }
}

/// From `sustain`, `sostenuto` or `soft`, or a key such as `A0` or `21`.
impl FromStr for Tapper {
    type Err = CorrectionError;

    fn from_str(text: &str) -> Result<Tapper, CorrectionError> {
        let pedal = PEDALS.iter().find(|own| own.1.eq_ignore_ascii_case(text.trim()));
        let tapper = pedal.map(|own| own.0).or_else(|| pitch(text.trim()).ok().map(Tapper::Key));
        tapper
            .ok_or_else(|| unexpected(text, "sustain, sostenuto, soft, or a key such as A0 or 21"))
    }
}

impl Correction {
    /// Reads a file with one moment at the start of each line, such as the labels that Audacity
    /// exports or Sonic Visualiser's time instants.
    ///
    /// # Errors
    ///
    /// The first line after a heading that starts with no moment, or fewer than two taps.
    pub fn read_taps(bytes: &[u8]) -> Result<Vec<Seconds>, CorrectionError> {
        let mut taps = Vec::new();
        // Audacity puts a label's range of frequencies on a line of its own.
        for (number, line) in lines(bytes)?.into_iter().filter(|line| !line.1.starts_with('\\')) {
            let field = line.split(['\t', ';', ' ']).next().unwrap_or_default();
            // A comma parts fields after a number that has its point, and else is that point.
            let field = if field.contains('.') {
                field.split(',').next().unwrap_or_default()
            } else {
                field
            };
            let field = field.trim_matches(['"', ',']).replacen(',', ".", 1);
            match moment(field.split([',', '"']).next().unwrap_or_default()) {
                Ok(tap) => taps.push(tap),
                Err(_)
                    if taps.is_empty()
                        && !field.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {}
                Err(error) => return Err(error.on_line(number)),
            }
        }
        if taps.len() < 2 {
            return Err(CorrectionError::new(
                "expected two taps or more, each in seconds on a line of its own",
            ));
        }
        Ok(taps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taps_are_read_as_editors_and_people_write_them() {
        for text in [
            "1.5\n62.25\n",
            "1.500000\t1.500000\tbar 1\r\n\\\t100\t200\r\n62.250000\t62.250000\t\r\n",
            "1,500000\t1,500000\t\n62,250000\t62,250000\t\n",
            "TIME,LABEL\n1.500000000,\"1.1\"\n62.250000000,\"2, again\"\n",
            "\u{feff}\"1,5\";a\n\n\"62,25\";b",
            "# mine\n0:01.5\n1:02.25 the second\n",
        ] {
            assert_eq!(Correction::read_taps(text.as_bytes()), Ok(vec![1.5, 62.25]), "{text}");
        }
        for (text, cause) in
            [("1\n2\nthree\n", "line 3"), ("-1\n2\n3", "line 1"), ("1\n", "two taps"), ("", "two")]
        {
            let error = Correction::read_taps(text.as_bytes()).unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn a_tapper_is_a_pedal_or_a_key() {
        for (text, tapper) in [
            ("Soft", Tapper::Soft),
            ("a0", Tapper::Key(21)),
            ("C#8", Tapper::Key(109)),
            ("60", Tapper::Key(60)),
        ] {
            assert_eq!(text.parse(), Ok(tapper));
            assert_eq!(tapper.to_string().parse(), Ok(tapper));
        }
        assert!(
            ["", "H2", "128", "C10", "left"].iter().all(|text| text.parse::<Tapper>().is_err())
        );
    }
}
