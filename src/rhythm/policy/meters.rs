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

/// The lengths that a single bar among those of `meter` may have.
pub(super) fn odd_bars(meter: Meter) -> Vec<Meter> {
    let beats: &[u8] = match (meter.numerator(), meter.denominator()) {
        (4, 4) => &[2, 3],
        (3, 4) => &[2, 4],
        _ => &[],
    };
    beats.iter().filter_map(|&beats| Meter::new(beats, 4)).collect()
}
