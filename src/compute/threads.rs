//! The threads that one transcription may use.

use std::iter::from_fn;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The default is the caller's thread alone. Clones share one pool, which starts with its first job.
#[derive(Clone, Debug, Default)]
pub struct Threads(Option<Arc<Pool>>);

#[derive(Debug)]
struct Pool {
    /// With the caller's thread, which works too. Each further one would keep its own spare memory.
    size: usize,
    /// `None` where the system has no threads to give, as in a browser.
    started: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    pub const ONE: &Threads = &Threads(None);

    pub fn new(most: usize) -> Threads {
        Threads((most > 1).then(|| Arc::new(Pool { size: most, started: OnceLock::new() })))
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let Pool { size, started } = self.0.as_deref()?;
        started.get_or_init(|| ThreadPoolBuilder::new().num_threads(size - 1).build().ok()).as_ref()
    }

    /// How many jobs can run at once.
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |pool| pool.size)
    }

    /// Does `here` on the caller's thread, which alone may call back, and the jobs meanwhile.
    pub fn beside<Job: Send, T: Send>(
        &self,
        here: impl FnOnce() -> T,
        jobs: Vec<Job>,
        work: impl Fn(Job) -> T + Sync,
    ) -> Vec<T> {
        let Some(pool) = (!jobs.is_empty()).then(|| self.pool()).flatten() else {
            return [here()].into_iter().chain(jobs.into_iter().map(work)).collect();
        };
        let mut others = Vec::new();
        let first = pool.in_place_scope(|scope| {
            scope.spawn(|_| others = jobs.into_par_iter().map(&work).collect());
            here()
        });
        [first].into_iter().chain(others).collect()
    }

    /// Does each job. The results are in the jobs' order.
    pub fn map<Job: Send, T: Send>(
        &self,
        jobs: impl IntoIterator<Item = Job>,
        work: impl Fn(Job) -> T + Sync,
    ) -> Vec<T> {
        let jobs = Vec::from_iter(jobs);
        let helpers = vec![(); self.count().min(jobs.len()).saturating_sub(1)];
        let waiting = Mutex::new(jobs.into_iter().enumerate());
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let share = |()| Vec::from_iter(from_fn(next).map(|(index, job)| (index, work(job))));
        let shares = self.beside(|| share(()), helpers, share);
        let mut done = Vec::from_iter(shares.into_iter().flatten());
        done.sort_by_key(|&(index, _)| index);
        done.into_iter().map(|(_, result)| result).collect()
    }
}
