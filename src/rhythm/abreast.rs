//! Runs several searches at once.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::error::Error;
use super::request::KeepGoing;
use crate::compute::Threads;

/// Does each of at least one job, and gives their results in order. Only the caller's thread may call
/// back, so the first job reports for all, and the others stop when it is cancelled.
pub(super) fn abreast<Job: Send, T: Send>(
    threads: &Threads,
    mut jobs: Vec<Job>,
    keep_going: KeepGoing<'_>,
    work: impl Fn(Job, KeepGoing<'_>) -> T + Sync,
) -> Vec<T> {
    let is_wanted = AtomicBool::new(true);
    let watched = |share: f32| {
        let goes_on = keep_going(share);
        is_wanted.fetch_and(goes_on, Ordering::Relaxed);
        goes_on
    };
    let first = jobs.remove(0);
    let unwatched = |job| work(job, &|_| is_wanted.load(Ordering::Relaxed));
    threads.beside(|| work(first, &watched), jobs, unwatched)
}

/// Hands the jobs' results to `is_enough` in order, and says whether one was. A thread that is free takes
/// the next job, and gives it up if it is not needed after all.
pub(super) fn in_turn<Job: Sync, T: Send>(
    threads: &Threads,
    jobs: &[Job],
    keep_going: KeepGoing<'_>,
    work: impl Fn(&Job, KeepGoing<'_>) -> Result<T, Error> + Sync,
    is_enough: impl FnMut(T) -> bool + Send,
) -> Result<bool, Error> {
    let (started, outcome) = (AtomicUsize::new(0), OnceLock::new());
    let line = Mutex::new((0, BTreeMap::new(), is_enough));
    let worker = |(), keep_going: KeepGoing<'_>| {
        while outcome.get().is_none() {
            let index = started.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(index) else { break };
            let watched = |share: f32| {
                outcome.get().is_none() && keep_going((index as f32 + share) / jobs.len() as f32)
            };
            let result = work(job, &watched);
            let (next, waiting, is_enough) =
                &mut *line.lock().unwrap_or_else(PoisonError::into_inner);
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(next).filter(|_| outcome.get().is_none()) {
                *next += 1;
                let found = result.map(&mut *is_enough);
                if found != Ok(false) {
                    outcome.get_or_init(|| found);
                }
            }
        }
    };
    abreast(threads, vec![(); threads.count().min(jobs.len()).max(1)], keep_going, worker);
    outcome.into_inner().unwrap_or(Ok(false))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_until_one_is_enough_or_fails() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let jobs = Vec::from_iter((0..random.usize(..8)).map(|job| (job, random.u64(..300))));
            let [enough, failing] = [(); 2].map(|()| random.usize(..10));
            let work = |&(job, micros): &(usize, u64), _: KeepGoing<'_>| {
                std::thread::sleep(std::time::Duration::from_micros(micros));
                if job == failing { Err(Error::Unwritable) } else { Ok(job) }
            };
            let mut seen = Vec::new();
            let outcome =
                in_turn(&Threads::new(random.usize(1..5)), &jobs, &|_| true, work, |job| {
                    seen.push(job);
                    job == enough
                });
            assert!(seen.into_iter().eq(0..jobs.len().min(failing).min(enough + 1)));
            let fails = failing < jobs.len() && failing <= enough;
            assert_eq!(
                outcome,
                if fails { Err(Error::Unwritable) } else { Ok(enough < jobs.len()) }
            );
        }
    }
}
