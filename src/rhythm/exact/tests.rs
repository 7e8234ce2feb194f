use fastrand::Rng;

use super::*;
use crate::automata::best_word;
use crate::music::{Clock, Note, Performance, Time};
use crate::rhythm::grid::{Fit, Pin, Sections};
use crate::rhythm::planner::Planner;
use crate::rhythm::stroke::Demand;
use crate::rhythm::{Hints, Offer, Request, Weights};

/// A bar of one leaf or of `beats`, with random costs; with `eighths`, a beat may be halved.
fn tiny_grammar(rng: &mut Rng, beats: usize, eighths: bool) -> Grammar {
    let mut text = format!("vpa 1\nmeter {beats}/4\nbar -> ({}) 0.5\n", "beat ".repeat(beats));
    if eighths {
        text += "beat -> (half half) 1\nhalf -> note 0.3 | tie 2\n";
    }
    for (head, leaf) in [("bar", "note"), ("beat", "note"), ("beat", "grace"), ("beat", "rest")] {
        text += &format!("{head} -> {leaf} {:.2}\n", 3.0 * rng.f32());
    }
    Grammar::parse(text.as_bytes()).unwrap()
}

fn played(onsets: impl Iterator<Item = f64>) -> Performance {
    let note = |onset| Note {
        onset,
        release: onset + 0.1,
        pitch: 60,
        velocity: 70,
        instrument: 0,
        hand: None,
    };
    Performance::of_notes(onsets.map(note).collect())
}

fn random_playing(rng: &mut Rng, notes: usize) -> Performance {
    let mut now = 1.0;
    played((0..notes).map(|_| {
        now += [0.06, 0.25, 0.25, 0.5, 0.5][rng.usize(..5)] * (0.9 + 0.2 * rng.f64());
        now
    }))
}

/// Calls `check` with the exact weight, the pruned one, and the plan that both were found for.
fn search_both(
    performance: &Performance,
    grammars: &[Grammar],
    pin: Option<Pin>,
    steer: impl Fn(&mut Plan),
    check: impl FnOnce(Result<f64, Error>, f64, &Plan),
) {
    let (offer, hints) = (Offer::Given(grammars.to_vec()), Hints::default());
    let request = Request { offer, hints: &hints, readings: 1, keep_going: &|_| true };
    let mut planner = Planner::new(performance, None, &request, Weights::ALONE);
    let meters: Vec<_> = grammars.iter().map(Grammar::meter).collect();
    let mut plan = planner.plan(&meters, Some((90.0, 150.0)), pin);
    steer(&mut plan);
    let pruned = planner.search(&plan).unwrap().unwrap();
    let exact = planner.search_exactly(&plan, &pruned).map(|reading| reading.weight);
    check(exact, pruned.weight, &plan);
}

/// The best weight of the whole product, by the plain Algorithm 1 or by the layered search.
fn unbounded(plan: &Plan, grammars: &[Grammar], plain: bool) -> f64 {
    let (tracker, bars) = (Tracker { model: &plan.model }, Bars::new(grammars));
    let inputs = tracker::inputs(&plan.strokes, None, &plan.model);
    let applied = Applied::new(&tracker, &inputs);
    let swa = EpsilonFree::new(&applied);
    let product = Product::new(&swa, &bars);
    if plain {
        return best_word(&product, MOST_MARKINGS).unwrap().unwrap().weight.0;
    }
    let mut layer = |((read, _), _): ProductState| read;
    Search::new(MOST_MARKINGS).best(&product, &mut layer).unwrap().unwrap().weight.0
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() < 1e-3
}

#[test]
fn its_weight_is_that_of_the_plain_algorithm_1_on_the_whole_product() {
    for seed in 0..2 {
        let rng = &mut Rng::with_seed(seed);
        let (grammars, performance) = ([tiny_grammar(rng, 2, false)], random_playing(rng, 3));
        search_both(
            &performance,
            &grammars,
            None,
            |_| (),
            |exact, _, plan| {
                assert!(close(exact.unwrap(), unbounded(plan, &grammars, true)), "seed {seed}");
            },
        );
    }
}

#[test]
fn its_bounds_lose_nothing_and_the_pruning_seldom_does() {
    let (cases, mut equal) = (12, 0);
    for seed in 0..cases {
        let rng = &mut Rng::with_seed(seed);
        let (two_meters, pinned, hinted) = (seed % 4 == 1, seed % 4 == 2, seed % 4 == 3);
        let mut grammars = vec![tiny_grammar(rng, 2, !two_meters)];
        grammars.extend(two_meters.then(|| tiny_grammar(rng, 3, false)));
        let performance = random_playing(rng, 4);
        let clock = Clock::new([], 0.5);
        let sections = Sections::new(&[]);
        let fit = Fit::of(&performance.notes, &clock, &sections);
        let pin = pinned.then(|| Pin::new(&clock, &fit, None, &Weights::ALONE));
        let steer = |plan: &mut Plan| {
            plan.model.weights.meter_change = 0.5;
            if hinted {
                plan.strokes[0].demand = Demand::Before(Time::QUARTER);
                plan.strokes[2].demand = Demand::NoDownbeat;
            }
        };
        search_both(&performance, &grammars, pin, steer, |exact, pruned, plan| {
            let (exact, truth) = (exact.unwrap(), unbounded(plan, &grammars, false));
            assert!(close(exact, truth), "seed {seed}: {exact} for {truth}");
            assert!(pruned > exact - 0.5, "seed {seed}: {pruned} is under {exact}");
            equal += u64::from((pruned - exact).abs() < 0.5);
        });
    }
    assert!(equal >= cases * 9 / 10, "{equal}");
}

#[test]
fn a_whole_piece_is_refused() {
    let performance = played((0..=MOST_STROKES).map(|beat| beat as f64 / 2.0));
    let grammars = [tiny_grammar(&mut Rng::with_seed(0), 2, false)];
    search_both(
        &performance,
        &grammars,
        None,
        |_| (),
        |exact, _, _| {
            assert_eq!(exact, Err(Error::TooLongForExact { limit: MOST_STROKES }));
        },
    );
}
