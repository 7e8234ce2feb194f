//! The cheapest way to label a row of steps, for things that should change seldom.

/// One of `N` labels for each step. `stay` prices every label at a step, and `change` prices going
/// from one label to another on entering a step; it is never negative.
pub(super) fn cheapest<const N: usize>(
    steps: usize,
    mut stay: impl FnMut(usize) -> [f32; N],
    change: impl Fn(usize, usize, usize) -> f32,
) -> Vec<usize> {
    let mut totals = [0.0; N];
    let mut sources: Vec<[u8; N]> = Vec::with_capacity(steps);
    for step in 0..steps {
        let mut next = totals;
        let mut source = std::array::from_fn(|label| label as u8);
        let best = least(&totals);
        for to in 0..N {
            for from in std::iter::once(best).chain(0..N) {
                if totals[from] < next[to] {
                    let total = totals[from] + change(step, from, to);
                    if total < next[to] {
                        (next[to], source[to]) = (total, from as u8);
                    }
                }
            }
        }
        let (own, floor) = (stay(step), totals[best]);
        totals = std::array::from_fn(|label| next[label] - floor + own[label]);
        sources.push(source);
    }
    let mut label = least(&totals);
    let mut labels = vec![0; steps];
    for step in (0..steps).rev() {
        labels[step] = label;
        label = sources[step][label].into();
    }
    labels
}

/// The index of the first of the lowest costs.
pub(super) fn least(costs: &[f32]) -> usize {
    (1..costs.len()).fold(0, |best, index| if costs[index] < costs[best] { index } else { best })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_labelling_is_cheaper() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let mut row = || [(); 3].map(|()| f32::from(random.u8(..10)));
            let (stay, change) = ([(); 5].map(|()| row()), [(); 3].map(|()| row()));
            let price = |labels: &[usize]| {
                let moves = labels.windows(2).filter(|pair| pair[0] != pair[1]);
                moves.map(|pair| change[pair[0]][pair[1]]).sum::<f32>()
                    + labels.iter().zip(stay).map(|(&label, row)| row[label]).sum::<f32>()
            };
            let found = cheapest(5, |step| stay[step], |_, from, to| change[from][to]);
            let all = (0..243).map(|code| price(&[1, 3, 9, 27, 81].map(|digit| code / digit % 3)));
            assert_eq!(price(&found), all.fold(f32::INFINITY, f32::min));
        }
    }
}
