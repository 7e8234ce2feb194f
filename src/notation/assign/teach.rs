//! Turns a performance whose score is known into examples for the cost models.

use super::lengths::{self, PlayedStaff};
use super::{hands, voices};
use crate::music::score::MAX_VOICES;
use crate::notation::context::Context;
use crate::notation::costs::fit::{Example, follow};
use crate::notation::costs::{CostModel, Features};
use crate::notation::moments::{Moments, by_staff};
use crate::notation::tone::Tone;

/// In each function, `tones` are in order and have the score's staves, ends and voices.
pub(crate) fn hands(context: Context, tones: &[Tone], examples: &mut Vec<Example>) {
    follow(&hands::Search::new(context, tones), |step, _| tones[step].staff, examples);
}

/// Notes whose written end is not on offer are passed over.
pub(crate) fn lengths(context: Context, tones: &[Tone], examples: &mut Vec<Example>) {
    let both = Moments::new(context, tones);
    by_staff(&mut tones.to_vec(), |tones| {
        let (played, mut ends) = (PlayedStaff::new(context, tones, &both), Vec::new());
        let fingerprint = played.fingerprint();
        for (at, moment) in played.staff.iter() {
            played.list_ends(at, &mut ends);
            for index in moment.tones.clone() {
                let mut shared = Features::new();
                let note = played.describe_note(index, &mut shared);
                let (mut example, mut offered) = (Example::new(fingerprint, &[&shared]), false);
                for end in &ends {
                    let mut features = shared.further();
                    if played.describe_end(index, end, &note, &mut features) {
                        example.offer(&features, end.time == tones[index].end);
                        offered |= end.time == tones[index].end;
                    }
                }
                examples.extend(offered.then_some(example));
            }
        }
    });
}

/// With `guessed`, the notes end where that model says, so that their slips are learned too.
pub(crate) fn voices(
    context: Context,
    tones: &[Tone],
    guessed: Option<&CostModel>,
    examples: &mut Vec<Example>,
) {
    let mut tones = tones.to_vec();
    if guessed.is_some() {
        lengths::choose_by(guessed, context, &mut tones);
    }
    by_staff(&mut tones, |tones| {
        let search = voices::Search::new(context, tones, MAX_VOICES);
        let mut owners: Vec<u8> = Vec::new();
        let truth = |step: usize, lines: &voices::Lines| {
            let voice = tones[search.tone(step)].voice;
            if !owners.contains(&voice) && owners.len() < MAX_VOICES {
                owners.push(voice);
            }
            let stalest = (0..MAX_VOICES).min_by_key(|&line| lines[line].map(|line| line.onset));
            let line = owners.iter().position(|&owner| owner == voice).or(stalest).unwrap_or(0);
            owners[line] = voice;
            line as u8
        };
        follow(&search, truth, examples);
    });
}
