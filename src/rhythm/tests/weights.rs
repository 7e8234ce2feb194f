//! The default path against the paper's models.

use super::*;
use crate::automata::{Applied, Nesting, Semiring, Swa, Tropical, nested_word_weight, word_weight};
use crate::grammar::{Symbol, Trees};
use crate::listen::{Known, Listener};
use crate::music::{Clock, Sections, Style};
use crate::rhythm::decode::Decoder;
use crate::rhythm::transducer::{
    Constraints, FileGrid, Heard, MeterHypothesis, Timing, Transducer, Weighting, log_steps,
};

/// A swA less its runs that pass so many strokes by that too few are left for the word's onsets.
/// Those runs weigh zero, but there are millions of them.
struct Thrifty<A> {
    applied: A,
    spare_strokes: usize,
}

impl<A, Q> Swa for Thrifty<A>
where
    A: Swa<State = (usize, Q), Symbol = Symbol, Weight = Tropical>,
    Q: Copy + Eq + std::hash::Hash,
{
    /// With the number of strokes passed by.
    type State = (usize, A::State);
    type Symbol = Symbol;
    type Weight = Tropical;

    fn initial(&self, mut each: impl FnMut(Tropical, Self::State)) {
        self.applied.initial(|weight, state| each(weight, (0, state)));
    }

    fn final_weight(&self, (_, state): Self::State) -> Tropical {
        self.applied.final_weight(state)
    }

    fn read(
        &self,
        (passed, state): Self::State,
        symbol: Option<&Symbol>,
        mut each: impl FnMut(Tropical, Self::State),
    ) {
        let passed = passed + usize::from(symbol.is_none());
        if passed <= self.spare_strokes {
            self.applied.read(state, symbol, |weight, next| each(weight, (passed, next)));
        }
    }
}

fn nesting(symbol: &Symbol) -> Nesting {
    match symbol {
        Symbol::Bar { .. } | Symbol::Divide { .. } => Nesting::Call,
        Symbol::Close => Nesting::Return,
        Symbol::Leaf { .. } => Nesting::Internal,
    }
}

/// Over 30 notes at 100 beats a minute, with a long rest, and one short note just before another.
fn random_take(random: &mut fastrand::Rng) -> Performance {
    let figures = ["1", "1/2 1/2", "3/4 1/4", "1/3 1/3 1/3", "3/2 1/2", "2"];
    let mut rhythm: Vec<&str> = (0..24).map(|_| figures[random.usize(..figures.len())]).collect();
    rhythm.insert(12, "9");
    let mut notes = play(&rhythm.join(" "), 0.015, steady(100.0)).notes;
    let graced = notes[random.usize(1..notes.len())];
    notes.push(Note { onset: graced.onset - 0.06, release: graced.onset, pitch: 71, ..graced });
    Performance::of_notes(notes)
}

#[test]
fn the_default_word_weighs_what_the_generic_swt_and_vpa_give_it() {
    for seed in 0..9 {
        let performance = random_take(&mut fastrand::Rng::with_seed(seed));
        assert!(performance.notes.len() > 30);
        let evidence = listen(&performance, &Hints::default());
        let fitted = crate::testing::model().fitted();
        let grid = |bars| FileGrid::new(Clock::new([(Time::ZERO, 1.0)], 0.6), 0.6, false, bars);
        let changing = Sections::new(&[(Time::WHOLE * 3, Meter::of(3, 4))]);
        let timing = match seed % 3 {
            0 => Timing::Free,
            1 => Timing::Grid(grid(None)),
            _ => Timing::Grid(grid(Some(changing))),
        };
        let meters =
            [Meter::of(4, 4), Meter::of(3, 4)].map(|meter| MeterHypothesis::new(meter, None, None));
        let mut constraints = Constraints {
            timing,
            meters: meters.to_vec(),
            style: Style::Classical,
            weighting: Weighting::Usual,
            strokes: Default::default(),
        };
        for stroke in 0..performance.notes.len() {
            constraints.stroke_mut(stroke).anchor = Some(log_steps(0.6));
        }
        let twelfths = |note: &Note| Time::nearest((note.onset / 0.05).round() / 12.0);
        let draft: Vec<Time> = performance.notes.iter().map(twelfths).collect();
        let second = Listener::new(
            &fitted.networks,
            crate::listen::Hearing::PLAIN,
            &performance,
            crate::compute::Threads::ONE,
        )
        .read(&evidence, &draft, &|_| Known::default());
        let heard = Heard { first: Some(&evidence), second: second.as_ref() };
        let grammars = &|meter, _| vec![crate::testing::grammar(meter)];
        let mut model =
            Transducer::new(&performance.notes, heard, &constraints, &fitted.costs, grammars);
        let (draft, lattice) = Decoder::new(&|_| true).beam(&mut model).unwrap().unwrap();
        let reading = lattice.best_path(&model).unwrap().unwrap();
        let path = lattice.best_path(&model).unwrap().unwrap();
        assert_eq!(Reading::new(path, &model).timeline.bars, draft.timeline.bars);
        let inputs: Vec<_> = model.inputs().collect();
        let is_onset =
            |symbol: &&Symbol| matches!(symbol, Symbol::Leaf { kind, .. } if kind.is_onset());
        let spare_strokes = inputs.len() - reading.word.iter().filter(is_onset).count();
        let swa = Thrifty { applied: Applied::new(&model, &inputs), spare_strokes };
        let grammar = nested_word_weight(&Trees::bars(&model.grammars), &reading.word, nesting);
        let Tropical(generic) = word_weight(&swa, &reading.word).times(grammar);
        let weight = reading.weight;
        assert!((weight - generic).abs() < 1e-3, "seed {seed}: {weight} for {generic}");
    }
}
