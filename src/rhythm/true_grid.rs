//! Decides between a file's own grid and free playing, and makes the first search.

use std::ops::RangeInclusive;

use super::grid::{Fit, Pin, Sections};
use super::planner::{Plan, Planner};
use super::{Error, Grid, Offer, Reading};
use crate::music::{Clock, Meter};

/// The least `Fit::gathering` and `Fit::significance` at which a grid is worth a search,
const PLAUSIBLE: (f64, f64) = (0.3, 6.0);
/// and at which its tempo is beyond doubt.
const CERTAIN: (f64, f64) = (0.4, 24.0);
/// How much more a stroke may cost on the file's bars than on the search's own: for a header that
/// someone set, and for the one that every program writes when nobody does.
const BENEFIT_OF_DOUBT: (f64, f64) = (6.0, 1.0);
/// The standard's default tempo, in seconds a quarter note.
const DEFAULT_QUARTER: f64 = 0.5;
/// A header with a tempo outside these quarter notes a minute, or with more meters, is no music's.
const TEMPOS: RangeInclusive<f64> = 8.0..=800.0;
const MOST_METERS: usize = 40;
/// Pop songs drop or add a beat or two between sections.
const ODD_BARS: [Meter; 2] = [Meter::of(2, 4), Meter::of(3, 4)];

pub(super) fn choose(planner: &mut Planner<'_>) -> Result<(Plan, Reading), Error> {
    let (hints, header) = (planner.hints(), &planner.performance.header);
    let clock = match (&header.clock, hints.grid) {
        (None, Grid::File) => return Err(Error::NoGrid),
        (None, _) | (_, Grid::Free) => return free(planner),
        (Some(clock), _) => clock,
    };
    let sections = Sections::new(&header.meters);
    let mut fit = Fit::of(&planner.performance.notes, clock, &sections);
    log::debug!("the onsets against the file's grid: {fit:?}");
    if !TEMPOS.contains(&(60.0 / fit.quarter)) || sections.meters().len() > MOST_METERS {
        return if hints.grid == Grid::File { Err(Error::NoGrid) } else { free(planner) };
    }
    let reaches = |(gathering, significance)| {
        fit.sequenced || (fit.gathering >= gathering && fit.significance >= significance)
    };
    let (plausible, certain) = (reaches(PLAUSIBLE), reaches(CERTAIN));
    let beat = sections.meters()[0].beat_length().quarters();
    let other_tempo = hints.tempo.is_some_and(|(slowest, fastest)| {
        !(slowest / 1.2..=fastest * 1.2).contains(&(60.0 / (fit.quarter * beat)))
    });

    if hints.grid == Grid::File {
        if fit.shifted || !plausible {
            fit.lag = 0.0;
        }
        let found = match file_bars(planner, clock, &fit, &sections)? {
            Some(found) => found,
            None => own_bars(planner, clock, &fit)?.ok_or(Error::Unwritable)?,
        };
        return Ok(announce(found));
    }
    if !plausible || other_tempo {
        return free(planner);
    }

    let is_default =
        (fit.quarter - DEFAULT_QUARTER).abs() < 1e-6 && sections.meters() == [Meter::of(4, 4)];
    let one_beat_bars = sections.meters().iter().all(|meter| meter.numerator() == 1);
    let on_bars = if fit.shifted || one_beat_bars {
        None
    } else {
        file_bars(planner, clock, &fit, &sections)?
    };
    if fit.sequenced
        && !header.meters.is_empty()
        && let Some(found) = on_bars
    {
        return Ok(announce(found));
    }
    // Steady playing can fit the default grid by chance, at any level of beat.
    let rival = match certain && (fit.sequenced || !is_default) {
        true => own_bars(planner, clock, &fit)?,
        false => None,
    };
    let rival = match rival {
        Some(rival) => rival,
        None => search_freely(planner)?,
    };
    let benefit = if is_default || header.meters.is_empty() {
        BENEFIT_OF_DOUBT.1
    } else {
        BENEFIT_OF_DOUBT.0
    };
    let holds = |(plan, reading): &(Plan, Reading)| {
        let more = (reading.weight - rival.1.weight) / plan.strokes.len() as f64;
        log::debug!("the file's bars cost {more:.2} more a stroke than the search's own");
        more <= benefit
    };
    Ok(announce(on_bars.filter(holds).unwrap_or(rival)))
}

fn announce(found: (Plan, Reading)) -> (Plan, Reading) {
    match found.0.model.pin.as_ref().map(|pin| pin.sections.is_some()) {
        Some(true) => log::info!("grid: file (its tempo and its bars)"),
        Some(false) => log::info!("grid: file (its tempo, with bars found by the search)"),
        None => log::info!("grid: free (the file's tempo and bars are not used)"),
    }
    found
}

fn free(planner: &mut Planner<'_>) -> Result<(Plan, Reading), Error> {
    search_freely(planner).map(announce)
}

fn search_freely(planner: &mut Planner<'_>) -> Result<(Plan, Reading), Error> {
    let tempo = planner.hints().tempo;
    let plan = planner.plan(&planner.meters(tempo), tempo, None);
    let reading = planner.search(&plan)?.ok_or(Error::Unwritable)?;
    Ok((plan, reading))
}

/// `None` if a meter of the file's is not on offer.
fn file_bars(
    planner: &mut Planner<'_>,
    clock: &Clock,
    fit: &Fit,
    sections: &Sections,
) -> Result<Option<(Plan, Reading)>, Error> {
    let mut lanes = Vec::new();
    for meter in sections.meters() {
        let Some(&grammar) = planner.grammars_for(meter).first() else { return Ok(None) };
        let tempo = 60.0 / (fit.quarter * meter.beat_length().quarters());
        let counting = planner.counting(Some((tempo, tempo)));
        lanes.push(
            counting
                .given(grammar, meter)
                .into_iter()
                .next()
                .unwrap_or_else(|| counting.lane(grammar, meter, meter)),
        );
    }
    let weights = if fit.sequenced && !planner.performance.header.meters.is_empty() {
        planner.weights.deaf()
    } else {
        planner.weights
    };
    let plan =
        planner.plan_lanes(lanes, weights, Some(Pin::new(clock, fit, Some(sections.clone()))));
    Ok(planner.search(&plan)?.map(|reading| (plan, reading)))
}

/// The file's tempo, under bars of the search's choosing.
pub(super) fn own_bars(
    planner: &mut Planner<'_>,
    clock: &Clock,
    fit: &Fit,
) -> Result<Option<(Plan, Reading)>, Error> {
    let tempo = (60.0 / fit.quarter, 60.0 / fit.quarter);
    let pin = Some(Pin::new(clock, fit, None));
    let plan = match planner.request.offer {
        Offer::Given(_) => planner.plan(&planner.meters(None), None, pin),
        Offer::Any(_) => {
            let mut lanes = Vec::new();
            for meter in [Meter::of(4, 4), Meter::of(6, 8)].into_iter().chain(ODD_BARS) {
                let beats = (
                    tempo.0 / meter.beat_length().quarters(),
                    tempo.1 / meter.beat_length().quarters(),
                );
                for grammar in planner.grammars_for(meter) {
                    let counting = planner.counting(Some(beats));
                    let heard = counting.chosen(grammar, meter).into_iter().next();
                    lanes.push(heard.unwrap_or_else(|| counting.lane(grammar, meter, meter)));
                }
            }
            planner.plan_lanes(lanes, planner.weights, pin)
        }
    };
    Ok(planner.search(&plan)?.map(|reading| (plan, reading)))
}
