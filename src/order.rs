//! Stable sorting that is compiled once.
//!
//! The standard sorts are compiled anew for each closure, which is a tenth of the library's build.
//! They are still the ones to use in a hot loop.

use std::cmp::Ordering;

/// As `sort`, `sort_by` and `sort_by_key`.
pub(crate) trait Order<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }

    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let partners = partners(self.len(), &mut |a, b| compare(&self[a], &self[b]));
        for (place, &partner) in partners.iter().enumerate() {
            self.swap(place, partner);
        }
    }
}

/// What to swap with each place in turn, so as to sort. Empty if all is in order.
#[inline(never)]
fn partners(len: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    if (1..len).all(|place| compare(place - 1, place).is_le()) {
        return Vec::new();
    }
    let mut sources = Vec::from_iter(0..len);
    sources.sort_by(|&a, &b| compare(a, b));
    let mut goals = vec![0; len];
    sources.iter().enumerate().for_each(|(goal, &source)| goals[source] = goal);
    for place in 0..len {
        // The swap sends what stands here to where the wanted item was.
        let (partner, goal) = (sources[place], goals[place]);
        (sources[goal], goals[partner]) = (partner, goal);
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::Order;

    #[test]
    fn orders_as_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (len, keys) = (random.usize(..60), random.u8(1..40));
            let mut items = Vec::from_iter((0..len).map(|place| (random.u8(..keys), place)));
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.order_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
