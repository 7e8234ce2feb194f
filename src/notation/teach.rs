//! Turns a performance whose score is known into examples for the habits.

use super::habits::Habits;
use super::habits::fit::{Example, follow};
use super::lengths::{self, Hearing};
use super::moments::{Moments, by_staff};
use super::take::{Take, Tone};
use super::{hands, voices};
use crate::music::score::MAX_VOICES;

/// In each function, `tones` are in order and have the score's staves, ends and voices.
pub(crate) fn hands(take: Take, tones: &[Tone], examples: &mut Vec<Example>) {
    follow(&hands::Search::new(take, tones), |step, _| tones[step].staff, examples);
}

/// Notes whose written end is not on offer are passed over.
pub(crate) fn lengths(take: Take, tones: &[Tone], examples: &mut Vec<Example>) {
    let both = Moments::new(take, tones);
    by_staff(&mut tones.to_vec(), |tones| {
        let (hearing, mut ends) = (Hearing::new(take, tones, &both), Vec::new());
        for (at, moment) in hearing.staff.list.iter().enumerate() {
            hearing.list_ends(at, &mut ends);
            for index in moment.tones.clone() {
                let note = hearing.describe_note(index);
                let (mut example, mut offered) = (Example::new(&[&note.cues]), false);
                for end in &ends {
                    if let Some(cues) = hearing.describe_end(index, end, &note) {
                        example.offer(&cues, end.time == tones[index].end);
                        offered |= end.time == tones[index].end;
                    }
                }
                examples.extend(offered.then_some(example));
            }
        }
    });
}

/// With `guessed`, the notes end where those habits say, so that their slips are learned too.
pub(crate) fn voices(
    take: Take,
    tones: &[Tone],
    guessed: Option<&Habits>,
    examples: &mut Vec<Example>,
) {
    let mut tones = tones.to_vec();
    if let Some(habits) = guessed {
        lengths::choose_by(habits, take, &mut tones);
    }
    by_staff(&mut tones, |tones| {
        let search = voices::Search::new(take, tones, MAX_VOICES);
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
