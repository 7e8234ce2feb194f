use super::features::{DraftFeatures, Features};
use super::network::Networks;
use super::*;
use crate::Model;
use crate::compute::Threads;
use crate::music::{Meter, Note, Performance, Seconds, Time};

/// A pass with its margins then hears about as many strokes as in training.
const WINDOW: usize = 192;
/// In the register of [`waltz`], whose mean pitch lies so far below the middle.
const AS_PLAYED: Hearing = Hearing { lift: -6, window: WINDOW, ..Hearing::PLAIN };

fn listener<'a>(
    hearing: Hearing,
    performance: &'a Performance,
    threads: &'a Threads,
) -> Listener<'a> {
    Listener::new(&crate::testing::model().fitted().networks, hearing, performance, threads)
}

fn listen(performance: &Performance, threads: usize) -> Evidence {
    listener(AS_PLAYED, performance, &Threads::new(threads)).listen(&|_| Known::default())
}

fn note(onset: Seconds, length: Seconds, pitch: u8) -> Note {
    Note { onset, release: onset + length, pitch, velocity: 64, instrument: 0, hand: None }
}

fn likeliest(evidence: &Evidence, note: usize, head: Head) -> usize {
    let steps = evidence.steps(note, head);
    (0..steps.len()).min_by_key(|&class| steps[class]).unwrap()
}

/// Seven notes a bar: a half and a quarter note over bass, chord, chord. The chords are struck
/// from the top down, so the network's order of notes is not the take's.
fn waltz(bars: usize) -> Performance {
    let mut random = fastrand::Rng::with_seed(1);
    let harmonies = [[36, 52, 55], [43, 53, 59], [41, 53, 57]];
    let notes = (0..bars).flat_map(|bar| {
        let [bass, low, high] = harmonies[random.u8(..3) as usize];
        let notes = [
            (0.0, 0.95, high + 24),
            (0.004, 0.45, bass),
            (0.5, 0.3, high),
            (0.504, 0.3, low),
            (1.0, 0.45, [72, 74, 76, 77][random.u8(..4) as usize]),
            (1.002, 0.3, high),
            (1.004, 0.3, low),
        ];
        notes.map(|(onset, length, pitch)| note(1.5 * bar as f64 + onset, length, pitch))
    });
    Performance::of_notes(notes.collect())
}

#[test]
fn logits_match_the_trainers() {
    for name in Model::built_in_names() {
        let expected = std::fs::read_to_string(format!("crates/model-{name}/logits.txt")).unwrap();
        assert_logits(&Model::named(name).unwrap(), &expected);
    }
}

fn assert_logits(model: &Model, expected: &str) {
    let networks = model.fitted().networks.get(Member::Latest).unwrap();
    let (features, draft) = features::example();
    let first = networks.first.outputs(&features);
    let memos: Vec<_> = (0..features.strokes.len()).map(|stroke| first.memo(stroke)).collect();
    let unpadded = |logits: &swparse_kernels::Matrix, heads: &[Head]| -> Vec<f32> {
        let width = Head::width(heads);
        (0..logits.len()).flat_map(|row| logits.row(row)[..width].to_vec()).collect()
    };
    let found = [
        unpadded(&first.of_strokes, &Head::OF_STROKES),
        unpadded(&networks.first.of_notes(&features, &first), &Head::OF_NOTES),
        unpadded(&networks.bars.logits(&draft, &memos), &Head::OF_BARS),
    ];
    let expected = expected.split_whitespace();
    let expected: Vec<f32> = expected.map(|logit| logit.parse().unwrap()).collect();
    assert_eq!(found.concat().len(), expected.len());
    for (found, expected) in found.concat().into_iter().zip(expected) {
        assert!((found - expected).abs() < 0.04, "{found} against {expected}");
    }
}

#[test]
fn features_fill_their_rows() {
    let (features, draft) = features::example();
    assert_eq!(draft.rows.len(), features.strokes.len() * DraftFeatures::WIDTH);
    assert_eq!(features.stroke_rows.len(), features.strokes.len() * Features::STROKE_WIDTH);
    assert_eq!(features.note_rows.len(), features.order.len() * Features::NOTE_WIDTH);
}

#[test]
fn weights_of_another_version_or_length_are_refused() {
    let weights = Model::default().fitted().networks.files[0].clone();
    let mut newer = weights.to_vec();
    newer[4] += 1;
    assert!(Networks::read(&newer).is_none());
    assert!(Networks::read(&weights[..1000]).is_none());
}

#[test]
fn a_long_waltz_is_heard_as_one_on_any_number_of_threads() {
    let performance = waltz(WINDOW / 2);
    let evidence = listen(&performance, 2);
    assert_eq!(evidence, listen(&performance, 1));
    let notes = &performance.notes;
    let assert_mostly = |head: Head, class: &dyn Fn(usize) -> usize| {
        let wrong = (0..notes.len()).filter(|&n| likeliest(&evidence, n, head) != class(n)).count();
        assert!(wrong < notes.len() / 10, "{head:?} is wrong on {wrong} notes");
    };
    assert_mostly(Head::Staff, &|note| usize::from(notes[note].pitch < 70));
    assert_mostly(Head::Downbeat, &|note| usize::from(note % 7 < 2));
    assert_mostly(Head::Meter, &|_| classes::meter(Meter::of(3, 4)));
}

#[test]
fn the_bar_network_finds_a_waltz_in_a_draft_of_any_scale_and_across_a_slip() {
    let performance = waltz(WINDOW / 2);
    let notes = 0..performance.notes.len();
    let read = |scale: f64, threads| {
        let slip = |note: usize| if note >= 7 * 40 { 1.0 } else { 0.0 };
        let beats = |note: usize| (performance.notes[note].onset / 0.5).round() + slip(note);
        let draft: Vec<Time> =
            notes.clone().map(|note| Time::nearest(scale * beats(note))).collect();
        let threads = Threads::new(threads);
        let listener = listener(AS_PLAYED, &performance, &threads);
        listener.read(&listen(&performance, 1), &draft, &|_| Known::default()).unwrap()
    };
    let answers = read(1.0, 1);
    assert_eq!(answers, read(0.5, 2));
    let wrong =
        |&note: &usize| (answers.probability(note, Head::Downbeat, 1) > 0.5) != (note % 7 < 2);
    let wrong = notes.clone().filter(wrong).count();
    assert!(wrong < notes.len() / 50, "{wrong} notes");
}

#[test]
fn a_doubled_key_is_heard_once() {
    let single = waltz(2);
    let doubled = Performance::of_notes(single.notes.repeat(500));
    let once = listen(&single, 1);
    let often = listen(&doubled, 1);
    for note in 0..doubled.notes.len() {
        assert_eq!(often.steps(note, Head::Length), once.steps(note / 500, Head::Length));
    }
}

#[test]
fn the_strangest_takes_get_probabilities_that_add_up() {
    let takes = [
        vec![],
        vec![note(0.0, 0.0, 60)],
        (0..128).map(|pitch| note(5.0, 80_000.0, pitch)).collect(),
        vec![note(0.0, 0.0, 0), note(0.0, 0.0, 0), note(86_000.0, 1e-9, 127)],
    ];
    for notes in takes {
        let performance = Performance::of_notes(notes);
        let evidence = listen(&performance, 0);
        for (index, head) in (0..performance.notes.len()).flat_map(|i| Head::ALL.map(|h| (i, h))) {
            let costs = (0..head.classes()).map(|class| evidence.cost(index, head, class));
            let total: f32 = costs.map(|cost| (-cost).exp()).sum();
            assert!((total - 1.0).abs() < 0.04, "{head:?} adds up to {total}");
        }
    }
}

#[test]
fn the_key_of_a_take_changes_no_answer_on_its_rhythm() {
    let performance = waltz(12);
    let evidence = listen(&performance, 1);
    for semitones in [-17, 2, 7] {
        let mut moved = performance.clone();
        moved
            .notes
            .iter_mut()
            .for_each(|note| note.pitch = note.pitch.saturating_add_signed(semitones));
        let other = listen(&moved, 1);
        let steps = evidence.strokes.steps.iter().zip(other.strokes.steps.iter());
        assert!(steps.clone().all(|(a, b)| a.abs_diff(*b) <= 1), "by {semitones}");
        assert_ne!(evidence.notes, other.notes, "the hands go by the true register");
    }
}

#[test]
fn the_end_of_a_take_changes_no_answer_in_the_windows_before_it() {
    let opening = |bars: usize| {
        let answers = listen(&waltz(bars), 1).strokes;
        answers.steps[..WINDOW * answers.width].to_vec()
    };
    assert!([WINDOW / 2 + 3, WINDOW].into_iter().all(|bars| opening(bars) == opening(WINDOW / 2)));
}

#[test]
fn every_hearing_gives_the_tempo_that_was_played() {
    let performance = waltz(24);
    for slowing in [-3, 0, 2] {
        let hearing = Hearing { slowing, ..Hearing::PLAIN };
        let waltz = Known { meter: Some(Meter::of(3, 4)), ..Known::default() };
        let evidence = listener(hearing, &performance, Threads::ONE).listen(&|_| waltz);
        let heard = likeliest(&evidence, 70, Head::Tempo) as f64;
        assert!((heard - classes::tempo(0.5)).abs() < 1.0, "{heard} at {slowing}");
    }
}
