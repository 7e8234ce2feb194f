//! Decides between a file's own grid and free playing.

use std::ops::RangeInclusive;

use super::fit::Fit;
use super::stress::Stress;
use crate::music::{Clock, Meter, Performance, Seconds, Time};
use crate::rhythm::model::{Constraints, FileGrid, Heed, MeterHypothesis, Sections, Timing};
use crate::rhythm::policy::context::{ANY_TEMPO, Context};
use crate::rhythm::{Error, Grid, Hints, Request};

/// The least [`Fit::gathering`] and [`Fit::significance`] for some verdict.
struct Threshold {
    gathering: f64,
    significance: f64,
}

/// A grid is worth a search.
const PLAUSIBLE: Threshold = Threshold { gathering: 0.3, significance: 6.0 };
/// Its tempo is beyond doubt.
const CERTAIN: Threshold = Threshold { gathering: 0.4, significance: 24.0 };
/// The least `Stress::gathering`, over so many bars, at which the file's bars are worth a search
/// although the notes between them are too loose to show the grid.
const PLAUSIBLE_STRESS: f64 = 0.35;
const PLAUSIBLE_STRESS_BARS: usize = 8;
/// How many nats more a stroke may cost on the file's bars than in free playing: under a header
/// that someone set,
const BENEFIT_OF_DOUBT: f64 = 8.0;
/// and under the one that every program writes when nobody does.
const BENEFIT_OF_DEFAULT: f64 = 1.0;
/// A file's bar lines are overruled if the stress lies this many times as much elsewhere: for notes
/// on its beats,
const MISPLACED_ODDS: f64 = 4.0;
/// and for notes that a sequencer put a constant way off them.
const SHIFTED_ODDS: f64 = 1.5;
/// The fewest bars on which to overrule them.
const FEWEST_BARS: usize = 20;
/// The standard's default length of a quarter note.
const DEFAULT_QUARTER: Seconds = 0.5;
/// A header with a tempo outside these quarter notes a minute, or with more meters, is no music's.
const TEMPOS: RangeInclusive<f64> = 8.0..=800.0;
const MOST_METERS: usize = 40;
/// The factor by which a hinted tempo may miss the file's.
const TEMPO_SLACK: f64 = 1.2;
const COMMON_TIME: Meter = Meter::of(4, 4);
/// The meters of a draft under a file's tempo, each with the nats that a stroke pays for it.
const DRAFT_METERS: [(Meter, f32); 3] =
    [(COMMON_TIME, 0.0), (Meter::of(3, 4), 0.1), (Meter::of(6, 8), 0.1)];

/// Ways to time a take.
pub(crate) struct Candidates {
    /// The first that has a reading counts.
    pub in_order: Vec<Constraints>,
    /// If there is one, the next counts instead where it is so many nats cheaper.
    pub benefit_of_doubt: Option<f64>,
}

impl Candidates {
    fn of<const N: usize>(in_order: [Option<Constraints>; N]) -> Candidates {
        Candidates { in_order: in_order.into_iter().flatten().collect(), benefit_of_doubt: None }
    }
}

pub(crate) fn candidates(context: &Context<'_>) -> Result<Candidates, Error> {
    let (hints, header) = (context.request.hints, &context.performance.header);
    let no_grid = || match hints.grid {
        Grid::File => Err(Error::NoGrid),
        _ => Ok(Candidates::of([free(context)])),
    };
    let Some(clock) = header.clock.as_ref().filter(|_| hints.grid != Grid::Free) else {
        return no_grid();
    };
    let bars = Sections::new(&header.meters);
    let fit = Fit::of(&context.performance.notes, clock, &bars);
    log::debug!("the onsets against the file's grid: {fit:?}");
    if !TEMPOS.contains(&(60.0 / fit.quarter)) || bars.meters().len() > MOST_METERS {
        return no_grid();
    }
    let file = File { context, clock, bars };
    if hints.grid == Grid::File {
        let lags = !fit.exact && !fit.shifted && fit.reaches(PLAUSIBLE);
        let fit = Fit { lag: if lags { fit.lag } else { 0.0 }, ..fit };
        return Ok(Candidates::of([file.with_its_bars(&fit), Some(file.with_own_bars(&fit))]));
    }
    let tempo = 60.0 / (fit.quarter * file.bars.meters()[0].beat_length().quarters());
    let allows = |(slowest, fastest): (f64, f64)| {
        (slowest / TEMPO_SLACK..=fastest * TEMPO_SLACK).contains(&tempo)
    };
    if hints.tempo.is_none_or(allows) { Ok(file.weigh(&fit)) } else { no_grid() }
}

/// Whether the file's tempo is followed, or beyond doubt.
pub(crate) fn is_certain(performance: &Performance, hints: &Hints) -> bool {
    /// Fewer notes than this lie on any grid by chance.
    const FEWEST_NOTES: usize = 8;
    let Performance { notes, header, .. } = performance;
    let fits = |clock| Fit::of(notes, clock, &Sections::new(&header.meters)).reaches(CERTAIN);
    match hints.grid {
        Grid::File => true,
        Grid::Free => false,
        Grid::Auto => notes.len() >= FEWEST_NOTES && header.clock.as_ref().is_some_and(fits),
    }
}

/// For notes that lie exactly on their header's clock.
pub(crate) fn on_exact_clock(context: &Context<'_>) -> Result<Candidates, Error> {
    let clock = context.performance.header.clock.as_ref().ok_or(Error::NoGrid)?;
    let file = File { context, clock, bars: Sections::new(&[]) };
    let fit = Fit::of(&context.performance.notes, clock, &file.bars);
    Ok(Candidates::of([Some(file.with_own_bars(&Fit { lag: 0.0, sequenced: true, ..fit }))]))
}

pub(crate) fn announce(chosen: &Constraints) {
    match chosen.timing.grid().map(|grid| grid.bars.is_some()) {
        Some(true) => log::info!("grid: file (its tempo and its bars)"),
        Some(false) => log::info!("grid: file (its tempo, with bars found by the search)"),
        None => log::info!("grid: free (the file's tempo and bars are not used)"),
    }
}

fn free(context: &Context<'_>) -> Option<Constraints> {
    Some(context.free())
}

/// The constraints of a timing that keeps the file's bars. `None` if it does not, or if one of the
/// file's meters is not on offer.
pub(crate) fn with_file_bars(context: &Context<'_>, timing: &Timing) -> Option<Constraints> {
    let Request { offer, hints, .. } = context.request;
    let offered = |meter| {
        let hypothesis = MeterHypothesis::new(meter, ANY_TEMPO, context.swing);
        (!offer.grammars(meter).is_empty() && hints.meter_changes.is_empty()).then_some(hypothesis)
    };
    let meters =
        timing.grid()?.bars.as_ref()?.meters().into_iter().map(offered).collect::<Option<_>>()?;
    let heed = if timing.is_sequenced() { Heed::Nothing } else { Heed::All };
    Some(Constraints { timing: timing.clone(), meters, heed, strokes: Vec::new() })
}

impl Fit {
    fn reaches(&self, least: Threshold) -> bool {
        self.sequenced
            || (self.gathering >= least.gathering && self.significance >= least.significance)
    }
}

struct File<'a> {
    context: &'a Context<'a>,
    clock: &'a Clock,
    bars: Sections,
}

impl File<'_> {
    fn weigh(&self, fit: &Fit) -> Candidates {
        let File { context, clock, bars } = self;
        let is_default =
            (fit.quarter - DEFAULT_QUARTER).abs() < 1e-6 && bars.meters() == [COMMON_TIME];
        let plausible = fit.reaches(PLAUSIBLE);
        if is_default && !plausible {
            return Candidates::of([free(context)]);
        }
        // A drummer's accents lie anywhere in the bar, and a fill is too short to show a grid.
        let drummed = context.performance.is_mostly_drums();
        let on_beats = if fit.exact || !plausible || (drummed && fit.shifted && !fit.sequenced) {
            Fit { lag: 0.0, shifted: false, ..*fit }
        } else {
            *fit
        };
        let chances = context.downbeat_chances();
        let on_grid = |&(seconds, chance): &(Seconds, f64)| {
            (Time::nearest(clock.quarters_at(seconds) - on_beats.lag), chance)
        };
        let stress = Stress::of(chances.iter().map(on_grid), bars);
        log::debug!("the stress against the file's bars: {stress:?}");
        if !plausible
            && !drummed
            && (stress.gathering < PLAUSIBLE_STRESS || stress.bars < PLAUSIBLE_STRESS_BARS)
        {
            return Candidates::of([free(context)]);
        }

        let declared = !context.performance.header.meters.is_empty();
        let misplaced = match fit.sequenced && !fit.exact || !declared {
            true => stress.off_the_bar().max(stress.off_by_halves()) > SHIFTED_ODDS,
            false => stress.off_the_bar() > MISPLACED_ODDS,
        };
        let one_beat_bars = bars.meters().iter().all(|meter| meter.numerator() == 1);
        let overruled = on_beats.shifted
            || one_beat_bars
            || (misplaced && !drummed && stress.bars >= FEWEST_BARS);
        let on_bars = if overruled { None } else { self.with_its_bars(&on_beats) };

        // Steady playing can fit the default grid by chance, at any level of beat.
        if fit.sequenced || (fit.reaches(CERTAIN) && !is_default) {
            return Candidates::of([on_bars, Some(self.with_own_bars(fit)), free(context)]);
        }
        let benefit = if is_default { BENEFIT_OF_DEFAULT } else { BENEFIT_OF_DOUBT };
        let benefit_of_doubt = Some(benefit * chances.len() as f64);
        Candidates { benefit_of_doubt, ..Candidates::of([on_bars, free(context)]) }
    }

    fn timing(&self, fit: &Fit, bars: Option<Sections>) -> Timing {
        let clock = self.clock.shifted(Time::nearest(fit.lag));
        Timing::Grid(FileGrid::new(clock, fit.quarter, fit.sequenced, bars))
    }

    /// The first network has not been told of the grid, so it may count other beats.
    fn with_its_bars(&self, fit: &Fit) -> Option<Constraints> {
        let constraints = with_file_bars(self.context, &self.timing(fit, Some(self.bars.clone())))?;
        Some(Constraints {
            heed: if fit.sequenced { Heed::Nothing } else { Heed::NoCounting },
            ..constraints
        })
    }

    /// The file's tempo, under bars of the search's choosing.
    fn with_own_bars(&self, fit: &Fit) -> Constraints {
        // The onsets give the sixteenths. Which of them are the beats is for the stress to say.
        let mut stress = [0.0; 4];
        for (seconds, chance) in self.context.downbeat_chances() {
            let sixteenth = ((self.clock.quarters_at(seconds) - fit.lag) * 4.0).round() as i64;
            stress[sixteenth.rem_euclid(4) as usize] += chance;
        }
        stress[0] *= SHIFTED_ODDS;
        let sixteenths = (0..4).max_by(|&a, &b| stress[a].total_cmp(&stress[b])).unwrap_or(0);
        let fit = &Fit { lag: fit.lag + sixteenths as f64 / 4.0, ..*fit };

        let given = self.context.request.offer.meters();
        let meters = given
            .map_or(DRAFT_METERS.to_vec(), |given| given.into_iter().map(|m| (m, 0.0)).collect());
        let hypothesis = |(meter, prior)| MeterHypothesis {
            prior,
            ..MeterHypothesis::new(meter, ANY_TEMPO, self.context.swing)
        };
        let meters = meters.into_iter().map(hypothesis).collect();
        Constraints {
            timing: self.timing(fit, None),
            meters,
            heed: Heed::NoCounting,
            strokes: Vec::new(),
        }
    }
}
