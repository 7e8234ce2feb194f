//! What the options ask of each stage.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::compute::Threads;
use crate::grammar::Grammar;
use crate::listen::Cache;
use crate::music::score::Edition;
use crate::music::{Meter, Scale, Seconds, Time};
use crate::notation::Settings;
use crate::options::{Hint, OPTION, Options};
use crate::rhythm::Hints;

/// Swing is written in this note value.
const EIGHTH: u8 = 8;

impl Options {
    pub(super) fn rhythm_hints(&self) -> Hints {
        let mut meter_changes = self.meter_changes.clone();
        meter_changes.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let may_swing = self.find_swing
            && self.style.is_none()
            && self.scale == Scale::Same
            && self.shortest.is_none_or(|value| value >= EIGHTH);
        let given = || self.grammars.first().map(Grammar::meter);
        let only =
            given().filter(|&first| self.grammars.iter().all(|other| other.meter() == first));
        Hints {
            meters: Vec::new(),
            has_grammars: !self.grammars.is_empty(),
            meter: self.meter.or(only),
            taps: self.taps.clone(),
            style: self.style,
            on_clock: false,
            meter_changes,
            tempo: self.tempo.clone().map(RangeInclusive::into_inner),
            marks: self.marks(),
            kept: self.kept_readings(),
            swing: (self.swing || !may_swing).then_some(self.swing),
            grid: self.grid,
            exact: self.exact,
        }
    }

    fn edition(&self) -> Edition {
        match self {
            Options { chart: true, .. } => Edition::Chart,
            Options { lead_sheet: true, .. } | Options { range: Some(_), .. } => Edition::LeadSheet,
            _ => Edition::Full,
        }
    }

    /// The option that asks for less than the full score, if one does.
    pub(super) fn reduction(&self) -> Option<Hint> {
        [&OPTION.chart, &OPTION.lead_sheet, &OPTION.range].into_iter().find_map(|it| self.hint(it))
    }

    pub(super) fn notation_settings(&self, threads: &Threads, cache: &Cache) -> Settings {
        let edition = self.edition();
        let is_full = edition == Edition::Full;
        Settings {
            edition,
            max_voices: if is_full { self.max_voices } else { 1 },
            staves: if is_full { self.staves } else { Some(1) },
            chords: self.chords || !is_full,
            sections: self.sections || !is_full,
            range: self.range.unwrap_or_default(),
            simple: self.simple,
            repeats: self.repeats,
            clean: self.clean,
            transpose: self.transpose,
            key: self.key,
            key_changes: self.key_changes(),
            concert_pitch: self.concert_pitch,
            expression: self.expression && is_full,
            pickup_bar: self.pickup.is_some(),
            title: self.title.clone(),
            composer: self.composer.clone(),
            threads: threads.clone(),
            cache: cache.clone(),
        }
    }

    /// Those of `meter` and its changes, each once.
    pub(super) fn named_meters(&self) -> Vec<Meter> {
        let changes = self.meter_changes.iter().map(|&(_, meter)| meter);
        BTreeSet::from_iter(changes.chain(self.meter)).into_iter().collect()
    }

    /// Those that the opening may have.
    pub(super) fn given_meters(&self) -> Vec<Meter> {
        match self.meter {
            Some(meter) => vec![meter],
            None => self.grammars.iter().map(Grammar::meter).collect(),
        }
    }

    pub(super) fn shortest_length(&self) -> Option<Time> {
        Time::WHOLE.divided(self.shortest?.into())
    }

    /// Whether a moment lies between `from` and `to`.
    pub(super) fn keeps(&self, moment: Seconds) -> bool {
        self.from.is_none_or(|from| moment >= from) && self.to.is_none_or(|to| moment < to)
    }
}
