use fastrand::Rng;

use super::search::{MOST_STROKES, ProductState};
use super::steps::MOST_MARKINGS;
use crate::automata::{Applied, EpsilonFree, Product, Search, best_word};
use crate::grammar::{Grammar, Trees};
use crate::music::{Clock, Note, Performance, Style, Time};
use crate::rhythm::Error;
use crate::rhythm::decode::Decoder;
use crate::rhythm::transducer::{
    Constraints, Demand, FileGrid, Heard, MeterHypothesis, Timing, Transducer, Weighting,
};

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

/// Calls `check` with the exact weight, the pruned one, and the model that both were found for.
fn search_both(
    performance: &Performance,
    grammars: &[Grammar],
    timing: Timing,
    demands: &[Demand],
    check: impl FnOnce(Result<f64, Error>, f64, &Transducer<'_>),
) {
    let decoder = Decoder::new(&|_| true);
    let meters = grammars
        .iter()
        .map(|grammar| MeterHypothesis::new(grammar.meter(), Some((82.0, 165.0)), None));
    let mut constraints = Constraints {
        timing,
        meters: meters.collect(),
        style: Style::Classical,
        weighting: Weighting::Usual,
        strokes: Default::default(),
    };
    for (stroke, &demand) in demands.iter().enumerate() {
        constraints.stroke_mut(stroke).demand = demand;
    }
    let offer =
        |meter, _| grammars.iter().filter(|grammar| grammar.meter() == meter).cloned().collect();
    let costs = &crate::testing::model().fitted().costs;
    let mut model =
        Transducer::new(&performance.notes, Heard::default(), &constraints, costs, &offer);
    model.costs.meter_change = 0.5;
    let pruned =
        decoder.beam(&mut model).unwrap().unwrap().1.best_path(&model).unwrap().unwrap().weight;
    check(decoder.exact_path(&model, pruned).map(|path| path.unwrap().weight), pruned, &model);
}

/// The best weight of the whole product, by the plain Algorithm 1 or by the layered search.
fn unbounded(model: &Transducer<'_>, plain: bool) -> f64 {
    let inputs = Vec::from_iter(model.inputs());
    let bars = Trees::bars(&model.grammars);
    let applied = Applied::new(model, &inputs);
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
        let grammars = [tiny_grammar(rng, 2, false)];
        let performance = random_playing(rng, 3);
        search_both(&performance, &grammars, Timing::Free, &[], |exact, _, model| {
            assert!(close(exact.unwrap(), unbounded(model, true)), "seed {seed}");
        });
    }
}

#[test]
fn its_bounds_lose_nothing_and_the_pruning_seldom_does() {
    let cases = 12;
    let mut equal = 0;
    for seed in 0..cases {
        let rng = &mut Rng::with_seed(seed);
        let two_meters = seed % 4 == 1;
        let on_grid = seed % 4 == 2;
        let hinted = seed % 4 == 3;
        let mut grammars = vec![tiny_grammar(rng, 2, !two_meters)];
        grammars.extend(two_meters.then(|| tiny_grammar(rng, 3, false)));
        let performance = random_playing(rng, 4);
        let grid = Timing::Grid(FileGrid::new(Clock::new([], 0.5), 0.5, false, None));
        let timing = if on_grid { grid } else { Timing::Free };
        let demands = [Demand::Before(Time::QUARTER), Demand::Nothing, Demand::Before(Time::ZERO)];
        let demands = if hinted { &demands[..] } else { &[] };
        search_both(&performance, &grammars, timing, demands, |exact, pruned, model| {
            let exact = exact.unwrap();
            let truth = unbounded(model, false);
            assert!(close(exact, truth), "seed {seed}: {exact} for {truth}");
            assert!(pruned > exact - 1e-3, "seed {seed}: {pruned} is under {exact}");
            equal += u64::from(close(pruned, exact));
        });
    }
    assert!(equal >= cases * 9 / 10, "{equal}");
}

#[test]
fn a_whole_piece_is_refused() {
    let performance = played((0..=MOST_STROKES).map(|beat| beat as f64 / 2.0));
    let grammars = [tiny_grammar(&mut Rng::with_seed(0), 2, false)];
    search_both(&performance, &grammars, Timing::Free, &[], |exact, _, _| {
        assert_eq!(exact, Err(Error::TooLongForExact { limit: MOST_STROKES }));
    });
}
