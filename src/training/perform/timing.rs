//! When a simulated player reaches each written onset.

use super::{Chord, Player};
use crate::music::{Seconds, Time};
use crate::training::chance::{Chance, Drift};
use crate::training::take::{Written, seconds_at};

pub(super) struct TimeMap {
    /// Written onsets and their times, and then a point past the last note.
    points: Vec<(Time, Seconds)>,
}

impl TimeMap {
    pub fn new(chords: &[Chord], quarter: Seconds, player: Player, chance: &mut Chance) -> TimeMap {
        let (first, last) = (chords[0].place, chords[chords.len() - 1].place);
        let mut habits = Habits::new(player, chance);
        let ends = chords.iter().skip(1).map(|chord| chord.place.onset);
        let mut points = vec![(first.onset, 0.0)];
        let (mut time, mut usual_gap) = (0.0, None);
        for (chord, end) in chords.iter().zip(ends.chain([last.onset + Time::WHOLE * 16])) {
            let mut gap = (end - chord.place.onset).quarters() * quarter;
            let usual: &mut f64 = usual_gap.get_or_insert(gap.ln());
            *usual += 0.2 * (gap.ln() - *usual);
            let contrast = habits.contrast * (gap.ln() - *usual).clamp(-1.5, 1.5);
            gap *= (habits.slowing(chord.place, end, [first, last], chance) + contrast).exp();
            if player != Player::Sequencer && player != Player::Click {
                gap += habits.pause(chord, gap, chance);
            }
            time += gap;
            let jitter = chance.error(habits.jitter).clamp(-0.3 * gap, 0.3 * gap);
            points.push((end, time + jitter));
        }
        TimeMap { points }
    }

    pub fn at(&self, time: Time) -> Seconds {
        seconds_at(&self.points, time)
    }
}

/// One player's ways on one day. All but `jitter` and `hesitations` are in log length.
struct Habits {
    /// Over phrases, and over a beat or two.
    rubato: [Drift; 2],
    /// From the first note to the last.
    trend: f64,
    phrase_bars: f64,
    phrase_end: f64,
    last_bars: f64,
    /// Before a bar line, after one, and after any beat.
    lingering: [f64; 3],
    /// Peculiar to each twelfth of the bar.
    lilt: [f64; 12],
    /// Above zero long notes are too long and short notes too short; below, they even out.
    contrast: f64,
    unevenness: f64,
    /// In seconds; unlike the others it does not add up.
    jitter: Seconds,
    /// For each onset.
    hesitations: f64,
}

impl Habits {
    fn new(player: Player, chance: &mut Chance) -> Habits {
        let (freedom, unevenness, jitter) = match player {
            Player::Artist => (chance.between(0.4, 1.5), chance.between(0.03, 0.09), 0.012),
            Player::Amateur => (chance.between(0.05, 0.6), chance.between(0.0, 0.06), 0.024),
            Player::Click => (0.0, 0.0, 0.028),
            Player::Sequencer => (0.0, 0.0, 0.0),
        };
        let free = if freedom > 0.0 { 1.0 } else { 0.0 };
        let shaping = if player == Player::Amateur { chance.sometimes(0.5, 0.6) } else { freedom };
        Habits {
            rubato: [(0.1, 16.0), (0.06, 1.5)]
                .map(|(deviation, beats)| Drift::new(deviation * freedom, beats, chance)),
            trend: free * (chance.sometimes(0.35, 0.55) - chance.sometimes(0.2, 0.35)),
            phrase_bars: *chance.one_of(&[1.0, 2.0, 2.0, 4.0, 4.0, 8.0]),
            phrase_end: shaping * chance.between(0.0, 0.3),
            last_bars: free * chance.sometimes(0.5, 0.6),
            lingering: [0.09, 0.07, 0.05].map(|most| shaping * chance.between(-0.2 * most, most)),
            lilt: [0.03 * shaping; 12].map(|deviation| chance.normal(deviation)),
            contrast: chance.normal(0.06 * freedom),
            unevenness,
            jitter: jitter * chance.between(0.2, 1.0),
            hesitations: if player == Player::Amateur {
                chance.sometimes(0.35, 0.03)
            } else {
                0.002
            },
        }
    }

    /// The log of how much longer than written the way from `place` to `end` takes.
    fn slowing(
        &mut self,
        place: Written,
        end: Time,
        take: [Written; 2],
        chance: &mut Chance,
    ) -> f64 {
        let [first, last] = take;
        let bar = place.meter.bar_length();
        let in_bars = |time: Time| time.quarters() / bar.quarters();
        let beats = (end - place.onset).quarters() / place.meter.beat_length().quarters();
        // The errors of a long note's beats average out.
        let steadiness = beats.max(1.0).sqrt();
        let [slow, quick] = self.rubato.each_mut().map(|drift| drift.advance(beats, chance));
        let progress =
            in_bars(place.onset - first.onset) / in_bars(last.onset - first.onset).max(4.0);
        let in_phrase = (in_bars(place.onset - first.bar_start()) / self.phrase_bars).fract();
        let ending = (1.0 - in_bars(last.onset - place.onset) / 1.5).max(0.0);
        let marks = [
            place.position + (end - place.onset) >= bar,
            place.position == Time::ZERO,
            place.is_on_beat(),
        ];
        let lingering: f64 = marks.iter().zip(self.lingering).filter(|m| *m.0).map(|m| m.1).sum();
        let lilt = self.lilt[(12.0 * in_bars(place.position)) as usize % 12];
        slow + self.trend * (progress - 0.5)
            + self.phrase_end * (in_phrase.powi(4) - 0.2)
            + self.last_bars * ending * ending
            + (quick + lingering + lilt + chance.error(self.unevenness)) / steadiness
    }

    fn pause(&self, chord: &Chord, gap: Seconds, chance: &mut Chance) -> Seconds {
        if chord.notes.iter().any(|note| note.1.fermata) {
            gap * chance.between(0.2, 1.3)
        } else if chance.happens(self.hesitations) {
            0.3 * chance.factor(0.7)
        } else {
            0.0
        }
    }
}
