//! The instruments that have a family, a short name, a clef or a transposition of their own.

use crate::music::score::Clef::{self, Alto, Bass, BassDown, Treble, TrebleDown};
use crate::music::score::Family::{self, Brass, Percussion, Plucked, Strings, Voices, Woodwind};
use crate::music::score::Transposition;
use crate::music::{Instrument, Key};

/// A name of so many letters needs no short form, and any other is cut to so many.
const SHORT_ENOUGH: usize = 5;
const CUT_TO: usize = 3;

pub(crate) struct Kind {
    /// The words of its name, each with its variants.
    words: &'static str,
    /// In General MIDI, from 0.
    programs: &'static [u8],
    short: &'static str,
    pub family: Family,
    pub clef: Clef,
    transposition: Transposition,
}

const fn kind(
    words: &'static str,
    programs: &'static [u8],
    short: &'static str,
    (family, clef): (Family, Clef),
    (steps, semitones): (i8, i8),
) -> Kind {
    Kind { words, programs, short, family, clef, transposition: Transposition { steps, semitones } }
}

const AS_WRITTEN: (i8, i8) = (0, 0);
const IN_B_FLAT: (i8, i8) = (-1, -2);
const IN_F: (i8, i8) = (-4, -7);
const OCTAVE_UP: (i8, i8) = (7, 12);
const WOOD: (Family, Clef) = (Woodwind, Treble);

/// The first that fits a name counts.
const KINDS: &[Kind] = &[
    kind("soprano sax|saxophone", &[64], "S. Sax.", WOOD, IN_B_FLAT),
    kind("alto sax|saxophone", &[65], "A. Sax.", WOOD, (-5, -9)),
    kind("tenor sax|saxophone", &[66], "T. Sax.", WOOD, (-8, -14)),
    kind("baritone|bari sax|saxophone", &[67], "Bar. Sax.", WOOD, (-12, -21)),
    kind("bass clarinet", &[], "B. Cl.", WOOD, (-8, -14)),
    kind("english|anglais horn|cor", &[69], "E. Hn.", WOOD, IN_F),
    kind("piccolo", &[72], "Picc.", WOOD, OCTAVE_UP),
    kind("alto flute", &[], "A. Fl.", WOOD, (-3, -5)),
    kind("flute|flauto|flöte", &[73, 75], "Fl.", WOOD, AS_WRITTEN),
    kind("recorder|blockflöte|whistle|ocarina", &[74, 78, 79], "Rec.", WOOD, AS_WRITTEN),
    kind("oboe", &[68], "Ob.", WOOD, AS_WRITTEN),
    kind("clarinet|clarinetto|klarinette", &[71], "Cl.", WOOD, IN_B_FLAT),
    kind("contrabassoon", &[], "Cbsn.", (Woodwind, Bass), (-7, -12)),
    kind("bassoon|fagotto|fagott", &[70], "Bsn.", (Woodwind, Bass), AS_WRITTEN),
    kind("trumpet|tromba|trompete", &[56, 59], "Tpt.", (Brass, Treble), IN_B_FLAT),
    kind("cornet", &[], "Cnt.", (Brass, Treble), IN_B_FLAT),
    kind("flugelhorn|flügelhorn", &[], "Flghn.", (Brass, Treble), IN_B_FLAT),
    kind("horn|corno", &[60], "Hn.", (Brass, Treble), IN_F),
    kind("trombone|posaune", &[57], "Tbn.", (Brass, Bass), AS_WRITTEN),
    kind("euphonium", &[], "Euph.", (Brass, Bass), AS_WRITTEN),
    kind("tuba", &[58], "Tba.", (Brass, Bass), AS_WRITTEN),
    kind("timpani", &[47], "Timp.", (Percussion, Bass), AS_WRITTEN),
    kind("glockenspiel", &[9], "Glk.", (Percussion, Treble), (14, 24)),
    kind("xylophone", &[13], "Xyl.", (Percussion, Treble), OCTAVE_UP),
    kind(
        "bass guitar|electric|acoustic|fretless|synth",
        &[32, 33, 34, 35, 36, 37, 38, 39],
        "Bass",
        (Plucked, BassDown),
        AS_WRITTEN,
    ),
    kind(
        "guitar|gitarre",
        &[24, 25, 26, 27, 28, 29, 30, 31],
        "Gtr.",
        (Plucked, TrebleDown),
        AS_WRITTEN,
    ),
    kind("banjo", &[105], "Bjo.", (Plucked, TrebleDown), AS_WRITTEN),
    kind("violin|violins|violino|fiddle", &[40, 110], "Vln.", (Strings, Treble), AS_WRITTEN),
    kind("viola|violas", &[41], "Vla.", (Strings, Alto), AS_WRITTEN),
    kind("cello|cellos|violoncello", &[42], "Vc.", (Strings, Bass), AS_WRITTEN),
    kind("double bass", &[43], "Db.", (Strings, BassDown), AS_WRITTEN),
    kind("contrabass", &[], "Cb.", (Strings, BassDown), AS_WRITTEN),
    kind("mezzo", &[], "Mez.", (Voices, Treble), AS_WRITTEN),
    kind("soprano|sopran", &[], "S.", (Voices, Treble), AS_WRITTEN),
    kind("alto|alt|contralto", &[], "A.", (Voices, Treble), AS_WRITTEN),
    kind("tenor|tenore", &[], "T.", (Voices, TrebleDown), AS_WRITTEN),
    kind("baritone|bariton", &[], "Bar.", (Voices, Bass), AS_WRITTEN),
    kind("bass|basso", &[], "B.", (Voices, Bass), AS_WRITTEN),
];

impl Kind {
    /// By its name, or else by its sound.
    pub fn of(instrument: &Instrument) -> Option<&'static Kind> {
        let by_program = |program| KINDS.iter().find(|kind| kind.programs.contains(&program));
        Kind::named(instrument).or_else(|| by_program(instrument.program?))
    }

    fn named(instrument: &Instrument) -> Option<&'static Kind> {
        let name = instrument.name.to_lowercase();
        let has = |word: &str| name.split(|c: char| !c.is_alphabetic()).any(|own| own == word);
        // A "Tenor" that sounds like a saxophone is one.
        let may_sing = matches!(instrument.program, None | Some(0..=3 | 52..=54 | 91));
        let mut kinds = KINDS.iter().filter(|kind| may_sing || kind.family != Voices);
        kinds.find(|kind| kind.words.split(' ').all(|word| word.split('|').any(has)))
    }

    /// `Clarinet in A` overrides the usual one.
    pub fn transposition(&self, name: &str) -> Transposition {
        let usual = self.transposition;
        let word = name.split(' ').skip_while(|&word| word != "in").nth(1);
        // No instrument is in B natural, and German calls B flat so.
        let key = word.map(|word| if word == "B" { "Bb" } else { word }.parse::<Key>());
        let Some(Ok(key)) = key.filter(|_| usual.fifths() != 0) else { return usual };
        let fifths = key.tonic().0;
        let in_octave = |octave: i8| Transposition {
            steps: (4 * fifths).rem_euclid(7) + 7 * octave,
            semitones: (7 * fifths).rem_euclid(12) + 12 * octave,
        };
        let nearest =
            (-2..=0).map(in_octave).min_by_key(|own| own.semitones.abs_diff(usual.semitones));
        nearest.filter(|own| own.fifths() == fifths).unwrap_or(usual)
    }

    /// Recorders and whistles come in many sizes under one name.
    pub fn has_any_size(&self) -> bool {
        self.programs.contains(&74)
    }
}

/// What stands before the staff after the first system: `Vln. 2`.
pub(crate) fn short_name(instrument: &Instrument) -> String {
    let is_number = |word: &str| word.chars().all(|c| c.is_ascii_digit() || c == 'I');
    let numbered = instrument.name.rsplit_once(' ').filter(|(_, last)| is_number(last));
    let name = numbered.map_or(&*instrument.name, |(name, _)| name);
    let short = match Kind::named(instrument) {
        Some(kind) => kind.short.to_owned(),
        None if name == "Piano" => "Pno.".to_owned(),
        None if name.chars().count() <= SHORT_ENOUGH => name.to_owned(),
        None => name.chars().take(CUT_TO).collect::<String>().trim_end().to_owned() + ".",
    };
    numbered.map_or(short.clone(), |(_, number)| format!("{short} {number}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_counts_before_a_sound() {
        for (name, program, short, clef, semitones) in [
            ("Clarinet in A", None, "Cl.", Treble, -3),
            ("Clarinet in Eb", Some(71), "Cl.", Treble, 3),
            ("Trumpet in C 2", Some(56), "Tpt. 2", Treble, 0),
            ("Horn in Eb", Some(61), "Hn.", Treble, -9),
            ("Flute in F", Some(0), "Fl.", Treble, 0),
            ("Tenor", Some(52), "T.", TrebleDown, 0),
            ("Tenor", Some(66), "Tenor", Treble, -14),
            ("Bass", Some(33), "Bass", BassDown, 0),
            ("Violin II", Some(48), "Vln. II", Treble, 0),
            ("Countermelody", Some(60), "Cou.", Treble, -7),
        ] {
            let instrument = Instrument::new(name, program);
            let kind = Kind::of(&instrument).unwrap();
            let found = (&*short_name(&instrument), kind.clef, kind.transposition(name).semitones);
            assert_eq!(found, (short, clef, semitones), "{name}");
        }
    }
}
