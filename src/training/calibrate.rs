//! Fits the confidence in a barring to how often held-out takes are well barred.

use super::random::Random;
use super::sources::Corpus;
use super::trial::{Trial, trials};
use crate::rhythm::{self, Hints, SIGNS};

/// Cuts from each held-out piece, and simulated takes.
const CUTS: usize = 9;
const SIMULATED: usize = 300;
/// The shares of takes that are also parsed for alternatives, and with true hints.
const WITH_ALTERNATIVES: f64 = 0.4;
const HINTED: f64 = 0.3;
/// How much an alternative counts beside a first reading.
const ALTERNATIVE_WEIGHT: f64 = 0.35;
/// The penalty on the square of each coefficient, with its sign scaled to a deviation of one.
const RIDGE: f64 = 3.0;
const STEPS: usize = 4000;

/// A reading's signs, whether it is well barred, and how much it counts.
struct Case {
    signs: Vec<f64>,
    barred: bool,
    weight: f64,
}

/// Each sign's name, with its coefficients with the networks and without them.
pub fn calibrate(held_out: &Corpus, seed: u64) -> Vec<(&'static str, f64, f64)> {
    let random = &mut Random::new(seed);
    let (mut heard, mut alone) = (Vec::new(), Vec::new());
    for trial in trials(held_out, CUTS, SIMULATED, random) {
        let mut hints = Hints::default();
        let readings = if random.happens(WITH_ALTERNATIVES) { 4 } else { 1 };
        add(&trial, true, &hints, readings, &mut heard);
        if random.happens(HINTED) {
            hints.meter = random.happens(0.7).then(|| trial.meter());
            let downbeats = trial.take.downbeats();
            if (hints.meter.is_none() || random.happens(0.4)) && !downbeats.is_empty() {
                hints.downbeats.push(*random.one_of(&downbeats));
            }
            add(&trial, true, &hints, 1, &mut heard);
        }
        if trial.kind != "concert" && random.happens(0.6) {
            add(&trial, false, &hints, 1, &mut alone);
        }
    }
    let [heard, alone] = [heard, alone].map(|cases| regress(&cases));
    SIGNS
        .into_iter()
        .zip(heard)
        .zip(alone)
        .map(|((sign, heard), alone)| (sign.0, heard, alone))
        .collect()
}

fn add(trial: &Trial, network: bool, hints: &Hints, readings: usize, cases: &mut Vec<Case>) {
    let evidence = network.then(|| rhythm::listen(&trial.performance, hints, 1));
    for (rank, reading) in trial.parse(evidence.as_ref(), hints, readings).iter().enumerate() {
        cases.push(Case {
            signs: reading.barring.signs.iter().copied().map(f64::from).collect(),
            barred: trial.is_barred(reading),
            weight: if rank == 0 { 1.0 } else { ALTERNATIVE_WEIGHT },
        });
    }
}

/// Logistic regression by gradient descent. The first sign is the constant.
fn regress(cases: &[Case]) -> Vec<f64> {
    let total: f64 = cases.iter().map(|case| case.weight).sum();
    let mean = |value: &dyn Fn(&Case) -> f64| {
        cases.iter().map(|case| case.weight * value(case)).sum::<f64>() / total
    };
    let scales: Vec<(f64, f64)> = (0..SIGNS.len())
        .map(|sign| {
            let centre = if sign == 0 { 0.0 } else { mean(&|case| case.signs[sign]) };
            (centre, mean(&|case| (case.signs[sign] - centre).powi(2)).sqrt().max(1e-3))
        })
        .collect();
    let scaled = |case: &Case| -> Vec<f64> {
        case.signs
            .iter()
            .zip(&scales)
            .map(|(sign, (centre, spread))| (sign - centre) / spread)
            .collect()
    };
    let rows: Vec<Vec<f64>> = cases.iter().map(scaled).collect();
    let mut coefficients = vec![0.0; SIGNS.len()];
    for _ in 0..STEPS {
        let mut slopes: Vec<f64> = coefficients.iter().map(|own| RIDGE * own).collect();
        for (row, case) in rows.iter().zip(cases) {
            let odds: f64 = row.iter().zip(&coefficients).map(|(sign, own)| sign * own).sum();
            let error = case.weight * (1.0 / (1.0 + (-odds).exp()) - f64::from(case.barred));
            slopes.iter_mut().zip(row).for_each(|(slope, sign)| *slope += error * sign);
        }
        coefficients.iter_mut().zip(slopes).for_each(|(own, slope)| *own -= 0.5 * slope / total);
    }
    let mut plain: Vec<f64> =
        coefficients.iter().zip(&scales).map(|(own, scale)| own / scale.1).collect();
    plain[0] -= plain.iter().zip(&scales).map(|(own, scale)| own * scale.0).sum::<f64>();
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_regression_finds_the_odds_that_made_its_cases() {
        let random = &mut Random::new(1);
        let case = |_| {
            let mut signs = vec![0.0; SIGNS.len()];
            (signs[0], signs[1], signs[2]) = (1.0, random.between(0.0, 1.0), random.normal(3.0));
            let barred = random.happens(1.0 / (1.0 + (2.0 - 4.0 * signs[1]).exp()));
            Case { signs, barred, weight: 1.0 }
        };
        let found = regress(&(0..800).map(case).collect::<Vec<_>>());
        assert!(
            (found[0] + 2.0).abs() < 0.5 && (found[1] - 4.0).abs() < 0.8 && found[2].abs() < 0.1,
            "{found:?}"
        );
    }
}
