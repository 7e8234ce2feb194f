//! Section letters, lines, and the signs of a later return.

use fastrand::Rng;
use swparse::{Grid, Style};

use crate::judge::{
    Score, all_variants_pass, bar_numbers, heads, measures, most_variants_pass, rehearsal_marks,
    require,
};
use crate::smf::Smf;
use crate::tune::{SONG, TICKS, Tune, delay};

/// A section of eight bars for each capital of a form, and of four for each small letter. No bar is in two.
fn song(form: &str, random: &mut Rng) -> Tune {
    let seed = random.u64(..u64::MAX / 2);
    let key = Tune::new(random);
    let section = |letter: char| {
        let random = &mut Rng::with_seed(seed + u64::from(letter));
        let bars = if letter.is_uppercase() { 8 } else { 4 };
        let bar = |tune: Tune, _| tune.over(Some(random.i64(0..6)), &SONG, 1, random);
        (0..bars).fold(key.clone(), bar)
    };
    form.chars().map(section).fold(key.clone(), |song, section| song.then(&section))
}

fn midi(song: Tune) -> Vec<u8> {
    Smf::new(100.0).play(1, 0, &song.without_unisons().exactly(100.0)).bytes()
}

#[test]
fn sections_are_lettered_and_start_lines_of_four_bars() {
    most_variants_pass(|random| {
        let midi = midi(song("iABmABB", random).closed());
        let sheet = Score::with(&midi, |options| options.lead_sheet = true);
        let full = Score::with(&midi, |options| options.sections = true);
        let marks = rehearsal_marks(&sheet.xml);
        assert_eq!(marks, rehearsal_marks(&full.xml));
        assert!(!full.xml.contains("<print") && !Score::of(&midi).xml.contains("<rehearsal"));
        let meant = [(1, "A"), (5, "B"), (13, "C"), (21, "D"), (25, "B2"), (33, "C2"), (41, "C3")];
        require(marks.starts_with(&meant), format!("{marks:?}"))?;
        let bars = bar_numbers(&sheet.xml).into_iter().zip(measures(&sheet.xml));
        let lines = bars.filter(|(_, bar)| bar.contains("new-system"));
        assert!(lines.clone().all(|(_, bar)| bar.contains("<harmony>")));
        require(lines.map(|(number, _)| number).take(11).eq((5..=45).step_by(4)), "other lines")
    });
}

#[test]
fn a_return_that_is_half_a_bar_out_of_step_has_its_letter() {
    most_variants_pass(|random| {
        let mut played = song("ABAB", random).closed().without_unisons().exactly(120.0);
        delay(&mut played, 16 * 4 * TICKS, 1.0);
        let score = Score::with(&Smf::new(120.0).play(1, 0, &played).bytes(), |options| {
            options.sections = true;
            options.grid = Grid::File;
        });
        let marks = rehearsal_marks(&score.xml);
        let letters = marks.iter().map(|&(_, letter)| letter).take(4);
        require(letters.eq(["A", "B", "A2", "B2"]), format!("{marks:?}"))
    });
}

#[test]
fn a_line_with_too_many_notes_is_halved() {
    all_variants_pass(|random| {
        let lines = |notes_a_bar: i64, random: &mut Rng| {
            let (mut tune, length) = (Tune::new(random), 4 * TICKS / notes_a_bar);
            (0..8 * notes_a_bar).for_each(|note| {
                tune.add(note * length, length, 4 * TICKS, 7 + random.i64(0..5));
            });
            let sheet = Score::with(&midi(tune), |options| {
                options.lead_sheet = true;
                options.grid = Grid::File;
            });
            sheet.xml.matches("new-system").count() + 1
        };
        require([lines(8, random), lines(16, random)] == [2, 4], "other lines")
    });
}

#[test]
fn a_pop_chorus_in_a_distant_key_has_its_own_signature() {
    most_variants_pass(|random| {
        let verse = Tune::of(&SONG, 16, random);
        let chorus = verse.clone().transposed(*random.choice(&[3, 4, -3, -4]).unwrap());
        let song = midi(verse.clone().then(&verse).then(&chorus).then(&verse).closed());
        let score = Score::with(&song, |options| options.style = Some(Style::Pop));
        let keys = score.runs("key");
        require(keys.len() == 3 && keys[0] == keys[2], format!("{keys:?}"))
    });
}

/// The heads of each bar, in the order in which a player who obeys the signs reads them.
fn as_read(xml: &str) -> Vec<Vec<i64>> {
    let bars = measures(xml);
    let find = |sign: &str| bars.iter().position(|bar| bar.contains(sign));
    let mut read = Vec::new();
    let (mut at, mut from) = (0, 0);
    let (mut has_repeated, mut has_jumped) = (false, false);
    while let Some(bar) = bars.get(at) {
        if bar.contains(r#""forward""#) && from != at {
            (from, has_repeated) = (at, false);
        }
        if bar.contains(r#"number="1" type="start""#) && (has_repeated || has_jumped) {
            at += bars[at..].iter().position(|bar| bar.contains(r#"<ending number="2""#)).unwrap();
            continue;
        }
        read.push(heads(bar));
        at = match () {
            () if has_jumped && bar.contains("fine=") => break,
            () if has_jumped && bar.contains("tocoda=") => {
                has_jumped = false;
                find("<coda/>").unwrap()
            }
            () if bar.contains(r#""backward""#) && !has_repeated && !has_jumped => {
                has_repeated = true;
                from
            }
            () if bar.contains("dacapo=") || bar.contains("dalsegno=") => {
                has_jumped = true;
                find("<segno/>").unwrap_or(0)
            }
            () => at + 1,
        };
    }
    read
}

#[test]
fn a_later_return_is_a_jump_that_unfolds_to_what_was_played() {
    let forms = [
        ("ABA", "D.C. al Fine"),
        ("ABAc", "D.C. al Coda"),
        ("iABA", "D.S. al Fine"),
        ("iABCABd", "D.S. al Coda"),
        ("AABBCCABd", "D.C. al Coda"),
    ];
    all_variants_pass(|random| {
        let (form, words) = random.choice(forms).unwrap();
        let midi = midi(song(form, random));
        let plain = Score::of(&midi);
        let folded = Score::with(&midi, |options| options.repeats = true);
        assert_eq!(folded.list("notes").len(), plain.list("notes").len());
        let numbers = bar_numbers(&folded.xml);
        assert!(numbers.iter().copied().eq(1..=numbers.len()));
        let sorted = |mut bars: Vec<Vec<i64>>| {
            bars.iter_mut().for_each(|bar| bar.sort());
            bars
        };
        let played = sorted(measures(&plain.xml).into_iter().map(heads).collect());
        assert_eq!(sorted(as_read(&folded.xml)), played, "{form}");
        // The JSON numbers each played bar by the one that stands for it.
        let page = sorted(measures(&folded.xml).into_iter().map(heads).collect());
        let named = folded.list("bars").iter().map(|bar| bar["number"].as_u64().unwrap() as usize);
        assert!(named.map(|number| &page[number - 1]).eq(&played));
        folded.has(folded.xml.contains(words), form)
    });
}
