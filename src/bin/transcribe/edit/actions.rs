//! What a user can do on the page, and the corrections that say it.
//!
//! A new correction takes the place of those that it contradicts, so that a user can change their mind.

use serde::Deserialize;
use swparse::{BarSummary, Correction, Hand, Meter, Scale, Seconds, Time, Transcription};

use super::revision::Revision;
use crate::failure::{Failure, Outcome};

/// In bars: two bar lines closer than this are two opinions on one. Further apart, they ask for
/// shorter bars.
const SAME_LINE: f64 = 0.45;
/// Two bar lines are the same if they are played this close.
const AGREEMENT: Seconds = 0.07;
/// The most downbeats that are added to bring about another reading.
const MOST_STEPS: usize = 8;
const SCALES: [Scale; 3] = [Scale::Half, Scale::Same, Scale::Double];

/// `at` is the moment of a note. Meters are as the page shows them.
#[derive(Debug, Deserialize)]
#[serde(tag = "action", rename_all = "lowercase")]
pub enum Action {
    Downbeat {
        at: Seconds,
    },
    Meter {
        meter: String,
        at: Option<Seconds>,
    },
    Key {
        key: String,
        at: Option<Seconds>,
    },
    Hand {
        at: Seconds,
        pitch: u8,
        left: bool,
    },
    Slip {
        at: Seconds,
        pitch: u8,
    },
    Double,
    Halve,
    /// From the bar that holds `at`, or from the first full one.
    Join {
        at: Option<Seconds>,
    },
    Split,
    Reading {
        index: usize,
    },
    /// A line that the `rhythms` route offered.
    Rhythm {
        line: String,
    },
    Remove {
        line: String,
    },
    Undo,
    Redo,
}

fn refusal(cause: impl ToString) -> Failure {
    Failure::Run(cause.to_string())
}

pub fn bar_at(score: &Transcription, at: Seconds) -> BarSummary {
    let started = score.bars().take_while(|bar| bar.seconds.start <= at + AGREEMENT).last();
    started.or_else(|| score.bars().next()).expect("a score has a bar")
}

/// The meter of the most bars, and how long they usually take.
fn usual_bar(score: &Transcription) -> (Meter, Seconds) {
    let mut bars: Vec<_> = score.bars().map(|bar| (bar.meter, pace(&bar))).collect();
    bars.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let most =
        bars.chunk_by(|a, b| a.0 == b.0).max_by_key(|run| run.len()).expect("a score has a bar");
    most[most.len() / 2]
}

/// The seconds that a full bar would take.
fn pace(bar: &BarSummary) -> Seconds {
    (bar.seconds.end - bar.seconds.start) * bar.meter.bar_length().quarters()
        / bar.duration.quarters()
}

fn tempo(meter: Meter, bar: Seconds) -> Correction {
    Correction::Tempo((60.0 * f64::from(meter.beats()) / bar).round().clamp(20.0, 400.0))
}

/// To a tenth of a millisecond, which is short to read and tells any two strokes apart.
fn tidy(moment: Seconds) -> Seconds {
    (moment.max(0.0) * 1e4).round() / 1e4
}

struct Amendment<'a> {
    revision: &'a Revision,
    corrections: Vec<Correction>,
}

/// All corrections after an action that is not a step in the history.
pub fn corrections(revision: &Revision, action: &Action) -> Outcome<Vec<Correction>> {
    let mut new = Amendment { revision, corrections: revision.corrections().to_vec() };
    // A change within the opening bar is no change.
    let later = |at: &Option<Seconds>| {
        at.filter(|&at| bar_at(&revision.score, at).onset >= revision.score.meter().bar_length())
    };
    match action {
        Action::Downbeat { at } => new.downbeat(*at),
        Action::Meter { meter, at } => new.meter(meter.parse().map_err(refusal)?, later(at))?,
        Action::Key { key, at } => new.key(key.parse().map_err(refusal)?, later(at)),
        &Action::Hand { at, pitch, left } => {
            new.drop(|own| matches!(*own, Correction::Hand(other, key, _) if (other, key) == (tidy(at), pitch)));
            new.corrections.push(Correction::Hand(
                tidy(at),
                pitch,
                if left { Hand::Left } else { Hand::Right },
            ));
        }
        Action::Slip { at, pitch } => new.corrections.push(Correction::Slip(tidy(*at), *pitch)),
        Action::Double => new.rescale(1)?,
        Action::Halve => new.rescale(-1)?,
        Action::Join { at } => new.join(*at)?,
        Action::Split => new.split()?,
        Action::Reading { index } => {
            new.steer(
                revision.others().get(*index).ok_or_else(|| refusal("there is no such reading"))?,
            )?;
        }
        Action::Rhythm { line } => match line.parse().map_err(refusal)? {
            Correction::Rhythm(rhythm) => return Ok(with_rhythm(revision, rhythm)),
            _ => return Err(refusal("that is no rhythm")),
        },
        Action::Remove { line } => new.drop(|own| own.to_string() == *line),
        Action::Undo | Action::Redo => {}
    }
    Ok(new.corrections)
}

pub fn with_rhythm(revision: &Revision, rhythm: swparse::Rhythm) -> Vec<Correction> {
    let (mut corrections, (start, end)) =
        (revision.corrections().to_vec(), rhythm.seconds().into_inner());
    corrections.retain(|own| {
        !matches!(own, Correction::Rhythm(other) if *other.seconds().start() < end && start < *other.seconds().end())
    });
    corrections.push(Correction::Rhythm(rhythm));
    corrections
}

impl Amendment<'_> {
    fn drop(&mut self, contradicts: impl Fn(&Correction) -> bool) {
        self.corrections.retain(|own| !contradicts(own));
    }

    fn scale(&self) -> Scale {
        let said = self.corrections.iter().rev().find_map(|own| match own {
            Correction::Scale(scale) => Some(*scale),
            _ => None,
        });
        said.unwrap_or(self.revision.options.scale)
    }

    /// Corrections speak of the score before it is scaled.
    fn unscaled(&self, shown: Meter) -> Outcome<Meter> {
        let denominator = match self.scale() {
            Scale::Half => shown.denominator() / 2,
            Scale::Double => shown.denominator() * 2,
            _ => shown.denominator(),
        };
        Meter::new(shown.numerator(), denominator)
            .ok_or_else(|| refusal(format!("{shown} cannot be written in these values")))
    }

    fn rescale(&mut self, step: isize) -> Outcome {
        let place = SCALES.iter().position(|&scale| scale == self.scale());
        let scale = place.and_then(|place| SCALES.get(place.checked_add_signed(step)?));
        let &scale = scale.ok_or_else(|| {
            refusal("values are doubled or halved only once; choose another meter")
        })?;
        self.drop(|own| matches!(own, Correction::Scale(_)));
        self.corrections
            .extend((scale != self.revision.options.scale).then_some(Correction::Scale(scale)));
        Ok(())
    }

    /// Makes room for a bar line, and returns how near another would be the same.
    fn clear_around(&mut self, at: Seconds) -> Seconds {
        let bar = pace(&bar_at(&self.revision.score, at)).min(usual_bar(&self.revision.score).1);
        let reach = SAME_LINE * bar;
        self.drop(|own| match own {
            Correction::Downbeat(other) => (other - at).abs() < reach,
            Correction::Rhythm(rhythm) => rhythm.seconds().contains(&at),
            _ => false,
        });
        reach
    }

    fn downbeat(&mut self, at: Seconds) {
        self.clear_around(at);
        self.corrections.push(Correction::Downbeat(tidy(at)));
    }

    fn meter(&mut self, shown: Meter, from: Option<Seconds>) -> Outcome {
        let meter = self.unscaled(shown)?;
        let Some(at) = from else {
            self.drop(|own| {
                matches!(
                    own,
                    Correction::Meter(_)
                        | Correction::Tempo(_)
                        | Correction::Tempos(..)
                        | Correction::Rhythm(_)
                )
            });
            self.corrections.push(Correction::Meter(meter));
            return Ok(());
        };
        let reach = self.clear_around(at);
        self.drop(|own| match own {
            Correction::MeterChange(other, _) => (other - at).abs() < reach,
            Correction::Rhythm(rhythm) => *rhythm.seconds().end() > at,
            _ => false,
        });
        self.corrections.push(Correction::MeterChange(tidy(at), meter));
        Ok(())
    }

    fn key(&mut self, key: swparse::Key, from: Option<Seconds>) {
        let score = &self.revision.score;
        self.drop(|own| match (own, from) {
            (Correction::KeyChange(other, _), Some(at)) => {
                bar_at(score, *other).onset == bar_at(score, at).onset
            }
            (Correction::Key(_), None) => true,
            _ => false,
        });
        self.corrections
            .push(from.map_or(Correction::Key(key), |at| Correction::KeyChange(tidy(at), key)));
    }

    /// Bars of this meter and length throughout.
    fn recount(&mut self, shown: Option<Meter>, bar: Seconds, verb: &str) -> Outcome {
        let shown = shown.ok_or_else(|| {
            refusal(format!("bars of {} cannot be {verb}", usual_bar(&self.revision.score).0))
        })?;
        self.drop(|own| matches!(own, Correction::MeterChange(..)));
        self.meter(shown, None)?;
        self.corrections.push(tempo(shown, bar));
        Ok(())
    }

    fn join(&mut self, at: Option<Seconds>) -> Outcome {
        let score = &self.revision.score;
        let (meter, bar) = usual_bar(score);
        let joined = match (meter.numerator(), meter.denominator()) {
            (4, lower @ 4..) => Meter::new(4, lower / 2),
            (upper, lower) => Meter::new(upper * 2, lower),
        };
        self.recount(joined, 2.0 * bar, "joined")?;
        self.drop(|own| matches!(own, Correction::Downbeat(_)));
        let full = || score.bars().find(|bar| bar.duration == bar.meter.bar_length());
        let first = at.map(|at| bar_at(score, at)).or_else(full);
        self.corrections.extend(first.map(|bar| Correction::Downbeat(tidy(bar.seconds.start))));
        Ok(())
    }

    fn split(&mut self) -> Outcome {
        let (meter, bar) = usual_bar(&self.revision.score);
        let split = match (meter.numerator(), meter.denominator()) {
            (2, lower) => Meter::new(2, lower * 2),
            (upper, lower) => Meter::new(upper / 2, lower).filter(|_| upper % 2 == 0),
        };
        self.recount(split, bar / 2.0, "split")
    }

    /// Says as little as brings the search to another reading: its meters and its tempo, and then each
    /// bar line that is still missed. Its number among the readings would mean nothing to a later release.
    fn steer(&mut self, goal: &Transcription) -> Outcome {
        let (meter, bar) = usual_bar(goal);
        self.recount(Some(goal.meter()), bar, "written")?;
        self.drop(|own| matches!(own, Correction::Tempo(_) | Correction::Tempos(..)));
        self.corrections.push(tempo(meter, bar));
        let bars: Vec<BarSummary> = goal.bars().collect();
        for pair in bars.windows(2).filter(|pair| pair[0].meter != pair[1].meter) {
            self.meter(pair[1].meter, Some(pair[1].seconds.start))?;
        }
        // Only the bar lines that a note marks are sure to be named rightly.
        let marked =
            goal.notes().filter(|note| note.position == Time::ZERO && note.duration > Time::ZERO);
        let marked: Vec<Seconds> = marked.map(|note| note.played.time).collect();
        let mut reached = self.revision.under(self.corrections.clone())?;
        for _ in 0..MOST_STEPS {
            let on_lines = reached.score.notes().filter(|note| note.position == Time::ZERO);
            let found: Vec<Seconds> = on_lines.map(|note| note.played.time).collect();
            let is_missed = |at: &&Seconds| {
                found
                    .get(found.partition_point(|own| *own < **at - AGREEMENT))
                    .is_none_or(|own| *own > **at + AGREEMENT)
            };
            let Some(&missed) = marked.iter().find(is_missed) else { break };
            let more = [&self.corrections[..], &[Correction::Downbeat(tidy(missed))]].concat();
            let Ok(next) = self.revision.under(more.clone()) else { break };
            (self.corrections, reached) = (more, next);
        }
        Ok(())
    }
}
