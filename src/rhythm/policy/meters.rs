//! How meters are related, and how usual each is.

use crate::music::Meter;

/// The meters tried without the network, each with the nats that a stroke pays for its rarity.
pub(super) const COMMON_METERS: [(Meter, f32); 8] = [
    (Meter::of(4, 4), 0.0),
    (Meter::of(3, 4), 0.0),
    (Meter::of(6, 8), 0.05),
    (Meter::of(2, 4), 0.1),
    (Meter::of(2, 2), 0.2),
    (Meter::of(12, 8), 0.2),
    (Meter::of(9, 8), 0.2),
    (Meter::of(3, 8), 0.2),
];

/// Whether the same music can be written in either, with the same bar lines or every other one.
pub(crate) fn respells(a: Meter, b: Meter) -> bool {
    let odd = |meter: Meter| meter.beats() >> meter.beats().trailing_zeros();
    let joins = |short: Meter, long: Meter| short.beats() == 3 && long.is_compound();
    odd(a) == odd(b) || joins(a, b) || joins(b, a)
}

/// The nats that speak against a spelling where a more usual one would do.
pub(super) fn unusual(meter: Meter) -> f32 {
    match (meter.numerator(), meter.denominator()) {
        (2..=5, 4) | (6 | 7, 8) | (2, 2) => 0.0,
        (3 | 5 | 9 | 12, 8) => LESS_USUAL,
        _ => UNUSUAL,
    }
}

const LESS_USUAL: f32 = 0.3;
const UNUSUAL: f32 = 0.8;

/// The lengths that a single bar among those of `meter` may have. Under a file's tempo one beat
/// more or less is certain, so there a bar may be shorter still.
pub(super) fn odd_bars(meter: Meter, on_grid: bool) -> Vec<Meter> {
    let beats: &[u8] = match (meter.beats(), on_grid) {
        (4, true) => &[1, 2, 3],
        (4, false) => &[2, 3],
        (3, _) => &[2, 4],
        _ => &[],
    };
    let per_beat = meter.numerator() / meter.beats();
    let usual = meter.denominator() == 4;
    beats.iter().filter(|_| usual).filter_map(|beats| Meter::new(beats * per_beat, 4)).collect()
}
