use super::*;
use crate::midi::read;
use crate::music::score::{ScoreBar, ScoreNote, Staff};
use crate::music::{Clock, Hand, Meter, Note, Spelling};

fn quarters(numerator: i64, denominator: i64) -> Time {
    Time::from_quarters(numerator, denominator).unwrap()
}

/// Two bars of 3/4 in G, then 6/8 in D minor. Each note is (form, onset, length, pitch); those
/// below middle C are on the lower staff.
fn piece(notes: &[(Form, Time, Time, u8)], clock: Clock) -> (Score, Performance) {
    let bar = |start, meter, key: &str| ScoreBar {
        closes: false,
        start: quarters(start, 1),
        lead: Time::ZERO,
        meter,
        key: key.parse().unwrap(),
    };
    let (waltz, jig) = (Meter::of(3, 4), Meter::of(6, 8));
    let played = notes.iter().map(|&(_, onset, _, pitch)| {
        let onset = clock.seconds_at(onset);
        Note { onset, release: onset, pitch, velocity: pitch, instrument: 0, hand: None }
    });
    let performance = Performance { notes: played.collect(), ..Performance::of_notes(Vec::new()) };
    let written = notes.iter().map(|&(form, onset, length, pitch)| {
        let (staff, spelling) = (u8::from(pitch < 60), Spelling(0));
        ScoreNote { form, bar: 0, onset, length, part: 0, staff, voice: 0, spelling }
    });
    let staves = vec![Staff::default(); 2];
    let score = Score {
        title: Some("Für Jörg".to_owned()),
        composer: None,
        bars: vec![bar(0, waltz, "G"), bar(3, waltz, "G"), bar(6, jig, "Dm")],
        parts: vec![Part {
            instrument: 0,
            name: "Old Grand".into(),
            program: Some(1),
            staves,
            ..Part::default()
        }],
        notes: written.collect(),
        marks: Vec::new(),
        clock,
    };
    (score, performance)
}

/// Onset, end and pitch on the file's own grid.
fn on_grid(performance: &Performance) -> Vec<(Time, Time, u8)> {
    let time =
        |seconds| Time::nearest(performance.header.clock.as_ref().unwrap().quarters_at(seconds));
    performance
        .notes
        .iter()
        .map(|note| (time(note.onset), time(note.release), note.pitch))
        .collect()
}

#[test]
fn a_pickup_and_a_slowing_down_keep_the_bar_lines() {
    let beats = [(2, 10.0), (3, 10.5), (4, 11.0), (5, 11.75), (6, 12.75)];
    let notes =
        beats.map(|(beat, _)| (Form::Head, quarters(beat, 1), Time::QUARTER, 40 + 8 * beat as u8));
    let clock = Clock::new(beats.map(|(beat, seconds)| (quarters(beat, 1), seconds)), 0.5);
    let (score, performance) = piece(&notes, clock);
    let back = read(&write(&score, &performance, false)).unwrap();

    assert_eq!(
        on_grid(&back),
        notes.map(|(_, onset, length, pitch)| (onset, onset + length, pitch))
    );
    assert_eq!(back.notes.iter().map(|n| n.onset).collect::<Vec<_>>(), [1.0, 1.5, 2.0, 2.75, 3.75]);
    assert_eq!(
        back.header.meters,
        [(Time::ZERO, Meter::of(3, 4)), (quarters(6, 1), Meter::of(6, 8))]
    );
    assert_eq!(back.header.keys, [(0.0, score.bars[0].key.0), (3.75, score.bars[2].key.0)]);
    assert_eq!(back.title, score.title);
    assert_eq!((&*back.instruments[0].name, back.instruments[0].program), ("Old Grand", Some(1)));
    assert_eq!([back.notes[0].hand, back.notes[1].hand], [Some(Hand::Left), Some(Hand::Right)]);
    assert!(back.notes.iter().all(|note| note.velocity == note.pitch));
}

#[test]
fn a_true_tempo_map_is_kept_even_off_the_beat() {
    let points = [
        (quarters(-4, 1), 0.0),
        (quarters(-2, 1), 4.0),
        (quarters(1, 2), 5.25),
        (quarters(3, 2), 6.25),
    ];
    let (score, performance) =
        piece(&[(Form::Head, Time::QUARTER, Time::QUARTER, 60)], Clock::new(points, 0.5));
    let back = read(&write(&score, &performance, true)).unwrap();
    assert_eq!((back.notes[0].onset, back.notes[0].release), (0.75, 1.75));
}

#[test]
fn tuplets_are_exact_and_long_silences_fit() {
    for parts in [3, 5, 7, 9, 11, 13, 63] {
        let (step, late) = (quarters(1, parts), quarters(100_000, 1));
        let notes = [(Form::Head, step, step, 60), (Form::Head, late + step, step, 62)];
        let (score, performance) = piece(&notes, Clock::new([], 0.5));
        let back = read(&write(&score, &performance, false)).unwrap();
        assert_eq!(on_grid(&back), notes.map(|(_, onset, _, pitch)| (onset, onset + step, pitch)));
    }
}

#[test]
fn grace_notes_lead_to_their_note_and_no_key_is_held_twice() {
    let (beat, grace) = (Time::QUARTER, SHORT_NOTE);
    let notes = [
        (Form::Head, Time::ZERO, beat * 3, 64),
        (Form::Grace, beat, Time::ZERO, 60),
        (Form::Grace, beat, Time::ZERO, 62),
        (Form::Head, beat, beat, 64),
    ];
    let (score, performance) = piece(&notes, Clock::new([], 0.5));
    let back = read(&write(&score, &performance, false)).unwrap();
    let expected = [
        (Time::ZERO, beat, 64),
        (beat - grace * 2, beat - grace, 60),
        (beat - grace, beat, 62),
        (beat, beat * 2, 64),
    ];
    assert_eq!(on_grid(&back), expected);
}

#[test]
fn no_part_lands_on_the_drum_channel() {
    let notes = [(Form::Head, Time::ZERO, Time::QUARTER, 60); 40];
    let (mut score, performance) = piece(&notes, Clock::new([], 0.5));
    score.parts = (0..40)
        .map(|program| Part { program: Some(program + 48), ..score.parts[0].clone() })
        .collect();
    score.notes.iter_mut().zip(0..).for_each(|(note, part)| note.part = part);
    let back = read(&write(&score, &performance, false)).unwrap();
    assert!(back.instruments.iter().map(|i| i.program).eq((48..88).map(Some)));
}
