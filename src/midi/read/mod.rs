//! Reads the MIDI files that people have, which often bend the standard.
//!
//! `chunks` finds the tracks, `scan` reads their `events` in ticks, `recording` turns those into
//! notes in seconds, and `parts` gives the notes their instruments.

mod channels;
mod chunks;
mod events;
mod keys;
mod names;
mod parts;
mod problems;
mod recording;
mod scan;
mod spread;
mod summary;
mod tempo;
#[cfg(test)]
mod tests;

pub use problems::{MAX_MIDI_BYTES, MidiError, MidiLimit, MidiWarning};
pub use summary::{MidiSummary, TrackRole, TrackSummary};

use recording::{Recording, Track};

use crate::music::{Note, Pedal, Performance, Seconds};

/// Reads every track, and logs the warnings.
#[cfg(any(test, feature = "training"))]
pub(crate) fn read(bytes: &[u8]) -> Result<Performance, MidiError> {
    let (performance, warnings) = read_tracks(bytes, &[], false)?;
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok(performance)
}

/// Reads the tracks with these [numbers](TrackSummary::number), or all if none is given, and
/// as one instrument if `join` is set. The performance has at least one note.
pub(crate) fn read_tracks(
    bytes: &[u8],
    numbers: &[usize],
    join: bool,
) -> Result<(Performance, Vec<MidiWarning>), MidiError> {
    let Recording { format, title, tracks, header, damage: mut warnings, .. } =
        Recording::read(bytes)?;
    if tracks.is_empty() {
        return Err(warnings.into_iter().next().map_or(MidiError::NoNotes, MidiError::Damaged));
    }
    let (drums, pitched): (Vec<_>, Vec<_>) =
        select(&tracks, numbers)?.partition(|track| track.drums);
    let drum_notes = drums.iter().map(|track| track.notes.len()).sum();
    if pitched.is_empty() {
        return Err(MidiError::OnlyDrums(drum_notes));
    }
    let unreleased = pitched.iter().map(|track| track.unreleased).sum();
    warnings.extend((drum_notes > 0).then_some(MidiWarning::Drums(drum_notes)));
    warnings.extend((unreleased > 0).then_some(MidiWarning::Unreleased(unreleased)));

    let parts = parts::parts(&pitched, format == 2);
    let parts = if join { parts::joined(&pitched, parts) } else { parts };
    MidiLimit::Instruments.check(parts.len())?;
    let (mut notes, mut pedal) = (Vec::new(), Vec::new());
    for (part, instrument) in parts.iter().zip(0..) {
        for &(index, hand) in &part.tracks {
            notes.extend(pitched[index].notes.iter().map(|&note| Note {
                instrument,
                hand,
                ..note
            }));
        }
        let presses = part.tracks.iter().flat_map(|&(index, _)| &pitched[index].pedal);
        pedal.extend(one_pedal(presses.copied().collect(), instrument));
    }
    pedal.sort_by(|a, b| a.down.total_cmp(&b.down));
    let instruments = parts.into_iter().map(|part| part.instrument).collect();
    Ok((
        Performance { instruments, pedal, title, header, ..Performance::of_notes(notes) },
        warnings,
    ))
}

fn select<'a>(
    tracks: &'a [Track],
    numbers: &[usize],
) -> Result<impl Iterator<Item = &'a Track>, MidiError> {
    let mut chosen = vec![numbers.is_empty(); tracks.len()];
    for &asked in numbers {
        let slot = asked.checked_sub(1).and_then(|index| chosen.get_mut(index));
        *slot.ok_or(MidiError::NoSuchTrack { asked, last: tracks.len() })? = true;
    }
    Ok(tracks.iter().zip(chosen).filter_map(|(track, chosen)| chosen.then_some(track)))
}

/// Both hands' tracks may carry the pedal: presses that overlap are one.
fn one_pedal(mut presses: Vec<(Seconds, Seconds)>, instrument: u16) -> Vec<Pedal> {
    presses.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut pedal: Vec<Pedal> = Vec::new();
    for (down, up) in presses.into_iter().filter(|(down, up)| down < up) {
        match pedal.last_mut() {
            Some(last) if down < last.up => last.up = last.up.max(up),
            _ => pedal.push(Pedal { down, up, instrument }),
        }
    }
    pedal
}
