//! A value for each stroke, where long runs of strokes have the same.

use std::sync::Arc;

/// Clones share the values.
#[derive(Clone, Default)]
pub struct Runs<T> {
    values: Arc<Vec<T>>,
    /// For each stroke, an index into those. `None` while each has its own.
    run_of: Option<Arc<[u32]>>,
}

impl<T: Copy + PartialEq> Runs<T> {
    #[inline]
    pub fn get(&self, stroke: usize) -> Option<&T> {
        match &self.run_of {
            Some(run_of) => self.values.get(*run_of.get(stroke)? as usize),
            None => self.values.get(stroke),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        (0..).map_while(|stroke| self.get(stroke))
    }

    /// One for each stroke.
    pub fn unpack(&mut self) -> &mut Vec<T> {
        if self.run_of.is_some() {
            *self = self.iter().copied().collect();
        }
        Arc::make_mut(&mut self.values)
    }

    /// Keeps each run once.
    pub fn pack(&mut self) {
        let mut values = Vec::new();
        let run_of = self.iter().map(|value| {
            values.extend((values.last() != Some(value)).then_some(*value));
            values.len() as u32 - 1
        });
        *self = Runs { run_of: Some(run_of.collect()), values: values.into() };
    }
}

impl<T> FromIterator<T> for Runs<T> {
    fn from_iter<Values: IntoIterator<Item = T>>(values: Values) -> Self {
        Runs { values: Arc::new(values.into_iter().collect()), run_of: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_changes_no_value_and_no_clone() {
        let random = &mut fastrand::Rng::with_seed(1);
        for count in 1..40 {
            let mut plain = Vec::from_iter((0..count).map(|_| random.u8(..2)));
            let mut runs = Runs::from_iter(plain.clone());
            for _ in 0..4 {
                runs.pack();
                let (before, clone, stroke) = (plain.clone(), runs.clone(), random.usize(..count));
                plain[stroke] += 1;
                runs.unpack()[stroke] += 1;
                assert!(runs.iter().eq(&plain) && clone.iter().eq(&before));
                assert_eq!(clone.values.len(), before.chunk_by(u8::eq).count());
            }
        }
    }
}
