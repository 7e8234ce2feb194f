//! Several pieces as one score.

use crate::music::score::{Doubling, Event, Mark, Part, Repeat, ScoreBar, ScoreNote, Staff};
use crate::music::{Clock, Score, Time};

/// Adds a piece after a score's last bar. Both have the same parts and staves.
pub(super) fn append(score: &mut Score, piece: Score) {
    let (Some(last), first_note) = (score.bars.last_mut(), score.notes.len() as u32) else {
        return;
    };
    last.closes = true;
    let (start, first_bar) = (last.end(), score.bars.len());
    // The silence between the two takes next to no musical time.
    let (near, close) = (Time::from_units(1), score.clock.seconds_at(start));
    let opening =
        piece.clock.seconds_at(Time::ZERO).max(close + 1e-3).min(piece.clock.points()[0].1);
    let earlier = score.clock.points().iter().copied().filter(|point| point.0 < start - near);
    let later = piece.clock.points().iter().map(|&(time, seconds)| (start + time, seconds));
    let seam =
        [(start - near, close), (start, opening)].into_iter().filter(|point| point.1 <= opening);
    score.clock =
        Clock::new(earlier.chain(seam).chain(later.filter(|point| point.0 >= start)), 1.0);

    score.bars.extend(piece.bars.iter().map(|bar| ScoreBar { start: start + bar.start, ..*bar }));
    let notes = piece.notes.iter().map(|note| ScoreNote {
        bar: first_bar + note.bar,
        onset: start + note.onset,
        ..*note
    });
    score.notes.extend(notes);
    let swings = |marks: &[(Time, Mark)]| {
        marks
            .iter()
            .rev()
            .map(|mark| mark.1)
            .find(|mark| matches!(mark, Mark::Swing | Mark::Straight))
            == Some(Mark::Swing)
    };
    if swings(&score.marks) && !swings(&piece.marks) {
        score.marks.push((start, Mark::Straight));
    }
    score.marks.extend(piece.marks.iter().map(|&(time, mark)| (start + time, mark)));
    score.chords.extend(piece.chords.iter().map(|&(time, chord)| (start + time, chord)));
    score.labels.extend(piece.labels.into_iter().map(|(time, label)| (start + time, label)));
    score
        .repeats
        .extend(piece.repeats.iter().map(|own| Repeat { start: first_bar + own.start, ..*own }));
    for (part, Part { staves, marks, doublings, .. }) in score.parts.iter_mut().zip(piece.parts) {
        part.doublings
            .extend(doublings.into_iter().map(|own| Doubling { from: start + own.from, ..own }));
        part.doublings.dedup_by_key(|own| own.program);
        part.marks.extend(marks.into_iter().map(|(time, mark)| (start + time, mark)));
        for (staff, more) in part.staves.iter_mut().zip(staves) {
            append_staff(staff, more, start, first_note);
        }
    }
}

fn append_staff(staff: &mut Staff, more: Staff, start: Time, first_note: u32) {
    let first_head = staff.heads.len() as u32;
    staff.heads.extend(more.heads.into_iter().map(|mut head| {
        head.note += first_note;
        head
    }));
    staff.voices.resize(staff.voices.len().max(more.voices.len()), Vec::new());
    for (voice, events) in staff.voices.iter_mut().zip(more.voices) {
        voice.extend(events.into_iter().map(|event| {
            let [heads, graces] = [&event.heads, &event.graces]
                .map(|own| first_head + own.start..first_head + own.end);
            Event { onset: start + event.onset, heads, graces, ..event }
        }));
    }
    staff.clefs.extend(more.clefs.into_iter().map(|(time, clef)| (start + time, clef)));
    staff.clefs.dedup_by_key(|change| change.1);
    staff.octave_lines.extend(more.octave_lines.into_iter().map(|mut line| {
        line.span = start + line.span.start..start + line.span.end;
        line
    }));
}
