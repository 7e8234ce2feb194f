//! How much the beam keeps.

#[derive(Clone, Copy, Debug)]
pub(crate) struct BeamSize {
    /// In nats: tokens that cost this much more than the best of their bucket are dropped,
    pub width: f32,
    /// and buckets that lag this far behind the best of their hypothesis.
    pub bucket_lag: f32,
    /// The most buckets of a hypothesis, the most tokens in its best one, and in each other.
    pub buckets: usize,
    pub leaders: usize,
    pub members: usize,
}

impl BeamSize {
    /// The network's evidence spreads the costs out.
    pub fn of(network: bool) -> BeamSize {
        match network {
            true => BeamSize { width: 16.0, bucket_lag: 45.0, buckets: 7, leaders: 8, members: 3 },
            false => BeamSize { width: 11.0, bucket_lag: 15.0, buckets: 8, leaders: 8, members: 3 },
        }
    }

    pub fn times(self, factor: usize) -> BeamSize {
        BeamSize {
            width: self.width * factor as f32,
            bucket_lag: self.bucket_lag * factor as f32,
            buckets: self.buckets * factor,
            leaders: self.leaders * factor,
            members: self.members * factor,
        }
    }
}
