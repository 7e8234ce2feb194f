//! The consensus of several views.

use super::*;
use crate::rhythm::consensus::{RESPELLING, STANDING};
use crate::rhythm::passes::{deliberate, word};

/// Values drawn by lot and played loosely, so that the views disagree.
fn doubtful_take(seed: u64) -> Performance {
    let mut random = fastrand::Rng::with_seed(seed);
    let values = (0..60).map(|_| random.choice(["1", "1/2", "1/2", "3/2", "1/3", "2"]).unwrap());
    play(&Vec::from_iter(values).join(" "), 0.04, steady(100.0))
}

fn plain_take() -> Performance {
    let mut take = play(&"| 2 1 | 3/2 1/2 1 | 1 1 1 | 3 ".repeat(4), 0.005, steady(120.0));
    let bass = |bar: u8| {
        let onset = steady(120.0)(3.0 * f64::from(bar));
        Note {
            onset,
            release: onset + 1.4,
            pitch: [48, 43, 41, 48][usize::from(bar % 4)],
            ..take.notes[0]
        }
    };
    take.notes.extend(Vec::from_iter((0..16).map(bass)));
    Performance::of_notes(take.notes)
}

/// How many views are read.
fn views(performance: &Performance, effort: Effort) -> usize {
    let evidence = listen(performance, &Hints::default());
    let take = Take { performance, evidence: Some(&evidence) };
    requesting(Vec::new(), &Hints::default(), |request| {
        deliberate(take, &Request { effort, ..request }, &|_| true, |_, consensus, _| {
            Ok(consensus.leaders().len())
        })
        .unwrap()
    })
}

#[test]
fn a_plain_take_costs_one_view_and_a_doubtful_one_more() {
    let efforts = [Effort::Quick, Effort::Usual, Effort::Thorough];
    let line = doubtful_take(1);
    let with_bass =
        line.notes.iter().flat_map(|&note| [Note { pitch: note.pitch - 19, ..note }, note]);
    let take = Performance::of_notes(with_bass.collect());
    let [quick, usual, thorough] = efforts.map(|effort| views(&take, effort));
    assert!(quick == 1 && usual > 2 && thorough > usual, "{quick}, {usual}, {thorough}");
    assert_eq!(views(&plain_take(), Effort::Usual), 1);
    assert!(views(&line, Effort::Usual) > usual, "a lone line has more");
}

#[test]
fn a_reading_has_the_same_word_once_its_lattice_is_given_up() {
    let performance = &doubtful_take(2);
    let evidence = listen(performance, &Hints::default());
    let take = Take { performance, evidence: Some(&evidence) };
    let check = |request: Request| {
        deliberate(take, &request, &|_| true, |context, consensus, _| {
            for leader in consensus.leaders() {
                let mut without = leader.clone();
                assert!(without.parse.lattice.take().is_some());
                let [kept, again] = [leader, &without].map(|entry| word(context, entry, &|_| true));
                assert!(kept?.word == again?.word);
            }
            Ok(())
        })
    };
    requesting(Vec::new(), &Hints::default(), check).unwrap();
}

#[test]
fn no_reading_has_less_expected_error_than_the_one_that_is_written() {
    for seed in 0..3 {
        let performance = &doubtful_take(seed);
        let evidence = listen(performance, &Hints::default());
        let take = Take { performance, evidence: Some(&evidence) };
        let check = |request: Request| {
            deliberate(take, &request, &|_| true, |_, consensus, best| {
                let total: f32 = consensus.votes.iter().map(|vote| vote.weight).sum();
                let risk = |written: &rank::Entry| {
                    let errors = consensus.votes.iter().map(|vote| {
                        let astray = vote.entry.timeline().apart(written.timeline()) as f32;
                        vote.weight
                            * (astray
                                + RESPELLING * f32::from(!vote.entry.is_counted_like(written)))
                    });
                    errors.sum::<f32>() / total - STANDING * written.verdict.standing()
                };
                assert!(consensus.votes.len() > 5);
                assert!(
                    consensus.votes.iter().all(|vote| risk(&vote.entry) > risk(&best[0]) - 1e-5)
                );
                Ok(())
            })
        };
        requesting(Vec::new(), &Hints::default(), check).unwrap();
    }
}

#[test]
fn the_readings_are_the_same_on_any_number_of_threads_and_with_any_number_of_alternatives() {
    let performance = doubtful_take(4);
    let evidence = listen(&performance, &Hints::default());
    let timelines = |threads: usize, count: usize| {
        let threads = &Threads::new(threads);
        let search = |request: Request| {
            readings(&performance, Some(&evidence), Request { threads, readings: count, ..request })
        };
        let found = requesting(Vec::new(), &Hints::default(), search).unwrap();
        Vec::from_iter(found.into_iter().map(|reading| (reading.timeline, reading.confidence)))
    };
    let alone = timelines(1, 3);
    assert!(alone == timelines(3, 3) && alone[..1] == timelines(2, 1));
}

#[test]
fn silence_before_the_first_note_changes_nothing() {
    for seed in 0..3 {
        let [first, later] = [0.0, 5.0 + 0.123 * seed as f64].map(|silence| {
            let mut take = doubtful_take(seed);
            for note in &mut take.notes {
                (note.onset, note.release) = (note.onset + silence, note.release + silence);
            }
            take.round_moments();
            let hints = Hints::default();
            let reading = read(&take, Some(&listen(&take, &hints)), Vec::new(), &hints).unwrap();
            (reading.word, reading.timeline.placements)
        });
        assert!(first == later, "seed {seed}");
    }
}

#[test]
fn scorers_that_name_a_second_set_of_networks_read_the_first() {
    let ranker = r#"{"inputs": [["other: lost", [0, 1], [2, 3]]], "biases": [], "units": []}"#;
    let scorers =
        Scorers::parse(format!(r#"{{"ranker": [{ranker}, {ranker}]}}"#).as_bytes()).unwrap();
    let features = scorer::Features(vec![("second: lost", 0.5), ("odds", -2.0)]);
    assert_eq!(scorers.ranker[1].judge(&features).odds, 1.5);
    assert_eq!(scorers.barring[1].judge(&features).odds, -2.0);
}
