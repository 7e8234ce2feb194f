//! Decides between a file's own grid and free playing, and makes the first search.

use std::ops::RangeInclusive;

use super::grid::{Fit, Pin, Sections, Stress};
use super::lane::Lane;
use super::planner::{Plan, Planner};
use super::{Error, Grid, Offer, Reading};
use crate::music::{Clock, Meter, Time};

/// The least `Fit::gathering` and `Fit::significance` at which a grid is worth a search,
const PLAUSIBLE: (f64, f64) = (0.3, 6.0);
/// and at which its tempo is beyond doubt.
const CERTAIN: (f64, f64) = (0.4, 24.0);
/// The least `Stress::gathering`, over so many bars, at which the file's bars are worth a search
/// although the notes between them are too loose to show the grid.
const BARS_PLAUSIBLE: (f64, usize) = (0.35, 8);
/// How much more a stroke may cost on the file's bars than in free playing: under a header that
/// someone set, and under the one that every program writes when nobody does.
const BENEFIT_OF_DOUBT: (f64, f64) = (8.0, 1.0);
/// A file's bar lines are overruled if the stress lies this many times as much elsewhere: for notes
/// on its beats, and for notes that a sequencer put a constant way off them.
const MISPLACED: (f64, f64) = (4.0, 1.5);
/// The fewest bars on which to overrule them.
const FEWEST_BARS: usize = 20;
/// The standard's default tempo, in seconds a quarter note.
const DEFAULT_QUARTER: f64 = 0.5;
/// A header with a tempo outside these quarter notes a minute, or with more meters, is no music's.
const TEMPOS: RangeInclusive<f64> = 8.0..=800.0;
const MOST_METERS: usize = 40;
/// The meters tried under a file's tempo, with what a stroke pays for their rarity in such files.
const SONG_METERS: [(Meter, f32); 4] = [
    (Meter::of(4, 4), 0.0),
    (Meter::of(3, 4), 0.5),
    (Meter::of(6, 8), 0.5),
    (Meter::of(2, 4), 1.5),
];
/// Songs in 4/4 drop or add a beat or two between sections.
const ODD_BARS: [Meter; 3] = [Meter::of(1, 4), Meter::of(2, 4), Meter::of(3, 4)];
/// What a stroke pays for a meter that the network cannot have counted at the file's tempo.
const UNHEARD: f32 = 1.0;

pub(super) fn choose(planner: &mut Planner<'_>) -> Result<(Plan, Reading), Error> {
    let (hints, header) = (planner.hints(), &planner.performance.header);
    let clock = match (&header.clock, hints.grid) {
        (None, Grid::File) => return Err(Error::NoGrid),
        (None, _) | (_, Grid::Free) => return free(planner),
        (Some(clock), _) => clock,
    };
    let sections = Sections::new(&header.meters);
    let fit = Fit::of(&planner.performance.notes, clock, &sections);
    log::debug!("the onsets against the file's grid: {fit:?}");
    if !TEMPOS.contains(&(60.0 / fit.quarter)) || sections.meters().len() > MOST_METERS {
        return if hints.grid == Grid::File { Err(Error::NoGrid) } else { free(planner) };
    }
    if hints.grid == Grid::File {
        let fit = if fit.exact || fit.shifted || !reaches(&fit, PLAUSIBLE) {
            Fit { lag: 0.0, ..fit }
        } else {
            fit
        };
        let found = match file_bars(planner, clock, &fit, &sections)? {
            Some(found) => found,
            None => own_bars(planner, clock, &fit)?.ok_or(Error::Unwritable)?,
        };
        return Ok(announce(found));
    }
    let tempo = 60.0 / (fit.quarter * sections.meters()[0].beat_length().quarters());
    if hints
        .tempo
        .is_some_and(|(slowest, fastest)| !(slowest / 1.2..=fastest * 1.2).contains(&tempo))
    {
        return free(planner);
    }
    weigh(planner, clock, &fit, &sections).map(announce)
}

fn reaches(fit: &Fit, (gathering, significance): (f64, f64)) -> bool {
    fit.sequenced || (fit.gathering >= gathering && fit.significance >= significance)
}

fn weigh(
    planner: &mut Planner<'_>,
    clock: &Clock,
    fit: &Fit,
    sections: &Sections,
) -> Result<(Plan, Reading), Error> {
    let is_default =
        (fit.quarter - DEFAULT_QUARTER).abs() < 1e-6 && sections.meters() == [Meter::of(4, 4)];
    let plausible = reaches(fit, PLAUSIBLE);
    if is_default && !plausible {
        return search_freely(planner);
    }
    let on_beats =
        if fit.exact || !plausible { Fit { lag: 0.0, shifted: false, ..*fit } } else { *fit };
    let on_grid =
        |(seconds, chance)| (Time::nearest(clock.quarters_at(seconds) - on_beats.lag), chance);
    let stress = Stress::of(planner.downbeat_chances().into_iter().map(on_grid), sections);
    log::debug!("the stress against the file's bars: {stress:?}");
    if !plausible && (stress.gathering < BARS_PLAUSIBLE.0 || stress.bars < BARS_PLAUSIBLE.1) {
        return search_freely(planner);
    }

    let declared = !planner.performance.header.meters.is_empty();
    let misplaced = match fit.sequenced && !fit.exact || !declared {
        true => stress.off_the_bar().max(stress.off_by_halves()) > MISPLACED.1,
        false => stress.off_the_bar() > MISPLACED.0,
    };
    let one_beat_bars = sections.meters().iter().all(|meter| meter.numerator() == 1);
    let overruled = on_beats.shifted || one_beat_bars || (misplaced && stress.bars >= FEWEST_BARS);
    let on_bars = if overruled { None } else { file_bars(planner, clock, &on_beats, sections)? };

    // Steady playing can fit the default grid by chance, at any level of beat.
    if fit.sequenced || (reaches(fit, CERTAIN) && !is_default) {
        let pinned = if on_bars.is_some() { on_bars } else { own_bars(planner, clock, fit)? };
        return pinned.map_or_else(|| search_freely(planner), Ok);
    }
    let freely = search_freely(planner)?;
    let benefit = if is_default { BENEFIT_OF_DOUBT.1 } else { BENEFIT_OF_DOUBT.0 };
    let holds = |(plan, reading): &(Plan, Reading)| {
        let more = (reading.weight - freely.1.weight) / plan.strokes.len() as f64;
        log::debug!("the file's bars cost {more:.2} more a stroke than free playing");
        more <= benefit
    };
    Ok(on_bars.filter(holds).unwrap_or(freely))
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
        lanes.push(Lane { toll: 0.0, ..pinned_lane(planner, grammar, meter, fit) });
    }
    let weights = if fit.sequenced { planner.weights.deaf() } else { planner.weights };
    let plan = planner.plan_lanes(
        lanes,
        weights,
        Some(Pin::new(clock, fit, Some(sections.clone()), &weights)),
    );
    Ok(planner.search(&plan)?.map(|reading| (plan, reading)))
}

/// The file's tempo, under bars of the search's choosing.
pub(super) fn own_bars(
    planner: &mut Planner<'_>,
    clock: &Clock,
    fit: &Fit,
) -> Result<Option<(Plan, Reading)>, Error> {
    // The onsets give the sixteenths. Which of them are the beats is for the stress to say.
    let mut stress = [0.0; 4];
    for (seconds, chance) in planner.downbeat_chances() {
        stress[(((clock.quarters_at(seconds) - fit.lag) * 4.0).round() as i64).rem_euclid(4)
            as usize] += chance;
    }
    stress[0] *= MISPLACED.1;
    let sixteenths = (0..4).max_by(|&a, &b| stress[a].total_cmp(&stress[b])).unwrap_or(0);
    let fit = Fit { lag: fit.lag + sixteenths as f64 / 4.0, ..*fit };

    let any_meter = matches!(planner.request.offer, Offer::Any(_));
    let meters = if any_meter {
        SONG_METERS.to_vec()
    } else {
        planner.meters(None).into_iter().map(|meter| (meter, 0.0)).collect()
    };
    let mut lanes = Vec::new();
    for (meter, rarity) in meters {
        for grammar in planner.grammars_for(meter) {
            let lane = pinned_lane(planner, grammar, meter, &fit);
            lanes.push(Lane { toll: lane.toll + rarity, ..lane });
        }
    }
    if any_meter && let Some(host) = lanes.iter().position(|lane| lane.meter == SONG_METERS[0].0) {
        for meter in ODD_BARS {
            for grammar in planner.grammars_for(meter) {
                lanes.push(Lane {
                    grammar: grammar as u16,
                    meter,
                    host: Some(host),
                    ..lanes[host].clone()
                });
            }
        }
    }
    let plan = planner.plan_lanes(
        lanes,
        planner.weights,
        Some(Pin::new(clock, &fit, None, &planner.weights)),
    );
    Ok(planner.search(&plan)?.map(|reading| (plan, reading)))
}

/// With the network's count squared with the file's tempo, if it can be.
fn pinned_lane(planner: &Planner<'_>, grammar: usize, meter: Meter, fit: &Fit) -> Lane {
    let tempo = 60.0 / (fit.quarter * meter.beat_length().quarters());
    let counting = planner.counting(Some((tempo, tempo)));
    counting
        .given(grammar, meter)
        .into_iter()
        .next()
        .unwrap_or_else(|| Lane { toll: UNHEARD, ..counting.lane(grammar, meter, meter) })
}
