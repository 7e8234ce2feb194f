//! Where the tempo comes from: the playing, or a file's grid.

use super::hypothesis::Spot;
use super::pulse::student;
use super::stroke::{Moment, Stroke};
use crate::listen::Known;
use crate::music::{self, Clock, Meter, Note, SECONDS_GRAIN, Seconds, Sections, Time, Timeline};

/// How far from its written place a note is played to a click: on a beat,
const CLICK_SPREAD: f32 = 0.035;
/// and between beats, in further quarter notes.
const CLICK_RUBATO: f32 = 0.07;
/// How far from its written place a sequenced note is, in quarter notes: a coarse file's rounding.
const SEQUENCED_SPREAD: f64 = 0.005;
/// The price, before its weight, of a note that was left as played among sequenced ones.
const UNQUANTIZED: f32 = 1.8;
/// No note is written further from where it was played than so many spreads,
const REACH_SPREADS: f64 = 8.0;
/// or than so many quarter notes if that is more.
const LEAST_REACH: f64 = 0.25;
/// In quarter notes: how far a note that a hint puts on a bar line may be written from where it was played.
const BAR_LINE_REACH: f64 = 0.35;
/// The spread of a swung eighth is at least this share of its delay.
const SWING_SPREAD: f64 = 0.2;
/// In a sequenced file a chord is exact, and anything wider than this is rhythm.
const SEQUENCED_CHORD: Seconds = 0.004;

#[derive(Clone)]
pub enum Timing {
    /// The transducer tracks the tempo.
    Free,
    Grid(FileGrid),
}

/// A file's tempo map, and perhaps its bars.
#[derive(Clone)]
pub struct FileGrid {
    /// Corrected for any lag, so that the notes lie on its beats.
    pub clock: Clock,
    /// Whether they lie there exactly.
    pub sequenced: bool,
    /// The file's bars, if they are kept too. Otherwise the search draws its own.
    pub bars: Option<Sections>,
    /// Whether the user's taps stand for the file's tempo. Then the score is still one of free playing.
    pub is_tapped: bool,
    /// How far from where it was played a note may be written.
    reach: Time,
    /// In quarter notes.
    on_beat_spread: f64,
    off_beat_spread: f64,
}

impl FileGrid {
    /// `quarter` is the clock's usual length of one.
    pub fn new(clock: Clock, quarter: Seconds, sequenced: bool, bars: Option<Sections>) -> Self {
        let on_beat = f64::from(CLICK_SPREAD) / quarter;
        let (on_beat_spread, off_beat_spread) = match sequenced {
            true => (SEQUENCED_SPREAD, SEQUENCED_SPREAD),
            false => (on_beat, on_beat.hypot(f64::from(CLICK_RUBATO))),
        };
        let reach = Time::nearest((REACH_SPREADS * off_beat_spread).max(LEAST_REACH));
        FileGrid {
            clock,
            sequenced,
            bars,
            is_tapped: false,
            reach,
            on_beat_spread,
            off_beat_spread,
        }
    }

    /// For notes that all lie close to the grid: none is written on a neighbouring place.
    pub fn tight(self) -> FileGrid {
        FileGrid { reach: Time::nearest(LEAST_REACH), ..self }
    }
}

impl std::fmt::Display for Timing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self.of_file().map(|grid| grid.bars.is_some()) {
            Some(true) => "file (its tempo and its bars)",
            Some(false) => "file (its tempo, with bars found by the search)",
            None => "free (the file's tempo and bars are not used)",
        })
    }
}

impl Timing {
    pub fn grid(&self) -> Option<&FileGrid> {
        match self {
            Timing::Free => None,
            Timing::Grid(grid) => Some(grid),
        }
    }

    pub fn is_free(&self) -> bool {
        self.grid().is_none()
    }

    /// The file's own tempo, if that is followed.
    pub fn of_file(&self) -> Option<&FileGrid> {
        self.grid().filter(|grid| !grid.is_tapped)
    }

    pub fn is_sequenced(&self) -> bool {
        self.grid().is_some_and(|grid| grid.sequenced)
    }

    /// Whether the file's bars are kept.
    pub fn has_bars(&self) -> bool {
        self.grid().is_some_and(|grid| grid.bars.is_some())
    }

    /// What the networks are told of a moment, beside what they knew.
    pub fn tell(&self, moment: Seconds, known: Known) -> Known {
        let Some(grid) = self.grid() else { return known };
        let at = Time::nearest(grid.clock.quarters_at(moment));
        let bar = grid.bars.as_ref().map(|bars| bars.at(at));
        let origin = bar.map_or(Time::ZERO, |bar| bar.0);
        let meter = bar.map(|bar| bar.1).or(known.meter);
        let beat = meter.map_or(Time::QUARTER, Meter::beat_length);
        let share = |of: Time| (((at - origin) % of).quarters() / of.quarters()) as f32;
        // Without the file's bars, only its quarter notes are sure to fall on beats.
        let in_beat = (bar.is_some() || beat == Time::QUARTER).then(|| share(beat));
        let seconds = grid.clock.seconds_at(at + beat) - grid.clock.seconds_at(at);
        Known {
            meter,
            beat: Some(seconds),
            in_beat,
            in_bar: bar.map(|bar| share(bar.1.bar_length())),
            ..known
        }
    }

    /// The same tempo, under bars of the search's choosing.
    pub fn without_bars(&self) -> Timing {
        self.grid()
            .map_or(Timing::Free, |grid| Timing::Grid(FileGrid { bars: None, ..grid.clone() }))
    }

    /// The meters of the file's bars, if those are kept.
    pub fn file_meters(&self) -> Option<Vec<Meter>> {
        Some(self.grid()?.bars.as_ref()?.meters())
    }

    fn with_clock(&self, clock: impl FnOnce(&Clock) -> Clock) -> Timing {
        self.grid().map_or(Timing::Free, |grid| {
            Timing::Grid(FileGrid { clock: clock(&grid.clock), ..grid.clone() })
        })
    }

    /// With its beats so much later.
    pub fn shifted(&self, by: Time) -> Timing {
        self.with_clock(|clock| clock.shifted(by))
    }

    /// The clock of a reading on this grid, with a beat at one of its times.
    pub fn with_bar_at(&self, reading: &Timeline, time: Time) -> Timing {
        self.with_clock(|_| reading.clock.shifted(time))
    }

    /// The clock of a reading on this grid, with its values in the ratio of `new` to `old`.
    pub fn scaled(&self, reading: &Timeline, new: Time, old: Time) -> Timing {
        let ratio = new.quarters() / old.quarters();
        let scaled =
            |&(time, seconds): &(Time, Seconds)| (Time::nearest(time.quarters() * ratio), seconds);
        let points = reading.clock.points().iter().map(scaled);
        self.with_clock(|_| Clock::new(points, Timeline::LONE_QUARTER))
    }

    /// Lets notes be written so many times further from where they were played.
    pub fn loosen(&mut self, times: i64) {
        if let Timing::Grid(grid) = self {
            grid.reach = grid.reach * times;
        }
    }

    /// The transducer's input.
    pub fn strokes(&self, notes: &[Note]) -> Vec<Stroke> {
        let mut strokes = Timing::group(notes, self.is_sequenced());
        for Stroke { seconds, moment, .. } in &mut strokes {
            moment.on_grid =
                self.grid().map(|grid| Time::nearest(grid.clock.quarters_at(*seconds)));
        }
        strokes
    }

    /// The same, with no place on any grid.
    pub fn group(notes: &[Note], sequenced: bool) -> Vec<Stroke> {
        let groups = match sequenced {
            true => music::runs_within(notes, SEQUENCED_CHORD, SEQUENCED_CHORD),
            false => music::strokes(notes),
        };
        let strokes = groups.into_iter().map(|group| {
            // In whole grains from the first, so that the rounding does not depend on when that is.
            let first = notes[group.start].onset;
            let grains =
                notes[group.clone()].iter().map(|note| (note.onset - first) / SECONDS_GRAIN);
            let seconds =
                first + (grains.sum::<f64>() / group.len() as f64).round() * SECONDS_GRAIN;
            Stroke { notes: group, seconds, moment: Moment::new(seconds, None) }
        });
        strokes.collect()
    }

    /// An onset's time on the grid. In free playing it is always zero, so that states can merge.
    #[inline]
    pub fn advance(&self, at: Time, written: Time) -> Time {
        if self.is_free() { Time::ZERO } else { at + written }
    }

    /// The meter that a bar starting at `at` must have.
    #[inline]
    pub fn meter_at(&self, at: Time) -> Option<Meter> {
        Some(self.grid()?.bars.as_ref()?.at(at).1)
    }

    /// The earliest and the latest time on the grid at which a stroke may be written.
    #[inline]
    pub fn window(&self, moment: Moment) -> Option<(Time, Time)> {
        let (grid, played) = self.grid().zip(moment.on_grid)?;
        Some((played - grid.reach, played + grid.reach))
    }

    /// The time nearest to `near` that can be this far into a bar of this meter.
    pub fn nearest(&self, near: Time, position: Time, meter: Meter) -> Option<Time> {
        let Some(grid) = self.grid() else { return Some(Time::ZERO) };
        let unit = Time::from_units(Time::WHOLE.units() / i64::from(meter.denominator().max(4)));
        let (origin, step) = grid
            .bars
            .as_ref()
            .map_or((Time::ZERO, unit), |bars| (bars.at(near).0, meter.bar_length()));
        let steps = ((near - position - origin).quarters() / step.quarters()).round() as i64;
        let bar = origin + step * steps;
        self.meter_at(bar).is_none_or(|there| there == meter).then_some(bar + position)
    }

    /// The price of writing a stroke at `at`, before its weight. One that `is_bar_line` by a hint
    /// stays where it was played, and the bar lines come to it.
    #[inline]
    pub fn off_grid(&self, moment: Moment, at: Time, spot: &Spot, is_bar_line: bool) -> f32 {
        let Some((grid, played)) = self.grid().zip(moment.on_grid) else { return 0.0 };
        let off = (played - at).quarters();
        if off.abs() > if is_bar_line { BAR_LINE_REACH } else { grid.reach.quarters() } {
            return f32::INFINITY;
        }
        let spread = if spot.on_beat() { grid.on_beat_spread } else { grid.off_beat_spread };
        // A swung eighth is early in a run, and no sequencer's ratio is known exactly.
        let swung =
            (off - spot.delay.quarters()) / spread.max(spot.delay.quarters() * SWING_SPREAD);
        let price = student((off / spread).abs().min(swung.abs()) as f32);
        match grid.sequenced {
            true => price.min(UNQUANTIZED + student(off as f32 / CLICK_RUBATO)),
            false => price,
        }
    }
}
