use super::arrange::{Texture, arrange};
use super::chance::Chance;
use super::compose::compose;
use super::figurate::figurate;
use super::labels::Labels;
use super::perform::{Player, perform};
use super::rebar::rebar;
use super::take::{Played, Take, Written};
use super::{Batches, Corpus, manifest};
use crate::listen::Head;
use crate::listen::classes::{self, Ending, Function};
use crate::music::{Meter, Time};

fn tunes() -> impl Iterator<Item = (Take, Chance)> {
    (0..40).map(Chance::new).map(|mut chance| (compose(&mut chance), chance))
}

fn written(take: &Take) -> Vec<Written> {
    take.notes.iter().filter_map(Played::written).collect()
}

/// Every note is in its bar, the bars are evenly spaced, and time runs with the score.
fn assert_deadpan(take: &Take) {
    for note in written(take) {
        assert!(Time::ZERO <= note.position && note.position < note.meter.bar_length());
        assert_eq!(note.bar_start() % note.meter.bar_length(), Time::ZERO);
        assert!(note.length > Time::ZERO);
    }
    let Some(quarter) = take.quarter() else { return };
    for pair in take.onsets().windows(2) {
        let expected = (pair[1].0 - pair[0].0).quarters() * quarter;
        assert!((pair[1].1 - pair[0].1 - expected).abs() < 0.031, "{pair:?}");
    }
}

#[test]
fn made_up_music_keeps_its_labels_true_to_its_timing() {
    let mut rebarred = 0;
    for (tune, mut chance) in tunes() {
        assert_deadpan(&tune);
        assert_deadpan(&figurate(&tune, &mut chance).unwrap());
        if let Some(other) = rebar(tune.clone(), &mut chance) {
            assert_deadpan(&other);
            assert_ne!(written(&other)[0].meter, written(&tune)[0].meter);
            rebarred += 1;
        }
    }
    assert!(rebarred > 30);
}

#[test]
fn a_sequencer_plays_what_is_written_and_people_come_close() {
    for (tune, mut chance) in tunes() {
        let exact = perform(&tune, 0.5, Player::Sequencer, &mut chance);
        assert_deadpan(&exact);
        assert_eq!(exact.notes.len(), tune.notes.len());
        for player in [Player::Artist, Player::Amateur, Player::Click] {
            let take = perform(&tune, 0.5, player, &mut chance);
            assert!(take.notes.iter().all(|played| played.note.release >= played.note.onset));
            assert!((0.3..0.9).contains(&take.quarter().unwrap()));
        }
    }
}

#[test]
fn a_line_has_one_note_at_a_time_in_the_upper_staff() {
    for (tune, mut chance) in tunes() {
        for texture in [Texture::Tune, Texture::TopLine, Texture::BassLine] {
            let line = written(&arrange(tune.clone(), texture, &mut chance));
            assert!(!line.is_empty() && line.iter().all(|note| note.staff == 0));
            assert!(line.windows(2).all(|pair| pair[0].end() <= pair[1].onset));
        }
    }
}

#[test]
fn labels_describe_a_dotted_figure_over_a_held_bass() {
    let (meter, eighth) = (Meter::of(3, 4), Time::from_quarters(1, 2).unwrap());
    let notes = [(0, 6, 48, 1), (0, 3, 72, 0), (3, 1, 74, 0), (4, 1, 76, 0), (6, 6, 77, 0)];
    let notes = notes.map(|(onset, length, pitch, staff)| {
        let note = Written::new(eighth * onset, eighth * length, eighth * (onset % 6), meter);
        Played::deadpan(Written { staff, ..note }, pitch, 0.6)
    });
    let take = Take::of(notes.to_vec(), Vec::new());
    let labels = Labels::of(&take);
    let of_stroke = |head, note| labels.of_stroke(head, labels.place(note..note + 1)?);
    assert_eq!(of_stroke(Head::Interval, 0), None);
    assert_eq!(of_stroke(Head::Interval, 2), Some(classes::span(eighth * 3, meter)));
    assert_eq!(of_stroke(Head::Ratio, 3), Some(classes::ratio(eighth, eighth * 3)));
    assert_eq!(of_stroke(Head::Tempo, 3), Some(classes::tempo(0.6).round() as usize));
    assert_eq!([3, 4].map(|note| of_stroke(Head::Downbeat, note)), [Some(0), Some(1)]);
    assert_eq!(labels.of_note(Head::Covered, 0, None), Some(2));
    assert_eq!(labels.of_note(Head::Ending, 3, None), Some(Ending::Before as usize));
    let function = |note| labels.of_note(Head::Function, note, Some(Time::ZERO));
    assert_eq!([1, 2].map(function), [Function::Joins, Function::Starts].map(|f| Some(f as usize)));
}

#[test]
fn a_seed_gives_one_batch_of_the_size_in_the_manifest() {
    let takes: Vec<Take> = tunes().map(|(tune, _)| tune).collect();
    let concerts = [("piece".to_owned(), takes.clone())].into();
    let corpus = Corpus { concerts, songs: takes.clone(), pop: takes };
    let batches = Batches { corpus: &corpus, varied: true };
    let batch = batches.draw(1, 0.3);
    assert!(batch == batches.draw(1, 0.3) && batch != batches.draw(2, 0.3));

    let manifest: serde_json::Value = serde_json::from_str(&manifest()).unwrap();
    let number = |path| manifest.pointer(path).unwrap().as_u64().unwrap() as usize;
    let stroke = number("/widths/0") + 2 + Head::OF_STROKES.len() + number("/links");
    let note = number("/widths/1") + 1 + Head::OF_NOTES.len();
    assert_eq!(batch.len(), 4 * (number("/counts/0") * stroke + number("/counts/1") * note));
}
