//! A piece's signatures and local keys, as found or as the user gives them.

use super::census::Piece;
use super::fifths::KeyId;
use super::keys::passages;
use super::signatures::KeyModels;
use crate::music::{Key, Seconds, Style, Time};
use crate::notation::context::Context;
use crate::notation::settings::Settings;
use crate::notation::tone::Tone;

/// A change of key this long before a bar line is at that line, as the notes of a chord may be.
const EARLY_CHANGE: Seconds = 0.05;

const SAME_CHANGE_BARS: usize = 8;

pub(crate) struct Tonality {
    /// For each bar.
    pub signatures: Vec<Key>,
    /// Each local key with its start, in order.
    pub local: Vec<(Time, KeyId)>,
}

/// `tones` are those of all parts, in order.
pub(crate) fn find(
    context: Context,
    models: KeyModels,
    tones: &[Tone],
    style: Style,
    settings: &Settings,
) -> Tonality {
    let bars = context.timeline.bars.len();
    let passages = passages(tones);
    let mut given = vec![settings.key; bars];
    let played = context.performance.notes[0].onset - EARLY_CHANGE..=context.performance.end();
    for &(moment, key) in settings.key_changes.iter().filter(|(moment, _)| played.contains(moment))
    {
        let time = Time::nearest(context.timeline.clock.quarters_at(moment + EARLY_CHANGE));
        given[context.bar_index(time.max(Time::ZERO)).min(bars - 1)..].fill(Some(key));
    }
    // The bars before a change keep the keys that they have without it.
    let mut found = match tones.is_empty() || given[0].is_some() {
        true => vec![KeyId::of(0, false).named_near(0); bars],
        false => Piece::new(context, tones, &passages, bars).signatures(models, style),
    };
    if let Some((bar, key)) = given.iter().enumerate().find_map(|(bar, key)| Some((bar, (*key)?))) {
        postpone(&mut found[..bar], key);
    }
    let signatures = given.iter().zip(found).map(|(given, found)| given.unwrap_or(found)).collect();
    let local = passages.iter().map(|passage| (tones[passage.tones.start].onset, passage.key));
    Tonality { local: local.collect(), signatures }
}

/// If a change to a key was found just before the user's, it is the same change, and comes no sooner.
fn postpone(found: &mut [Key], key: Key) {
    let last_other = found.iter().rposition(|other| other.fifths() != key.fifths());
    if let Some(last) = last_other.filter(|last| found.len() - last <= SAME_CHANGE_BARS) {
        let earlier = found[last];
        found[last..].fill(earlier);
    }
}
