//! Jobs shared among threads.

use std::sync::{Mutex, PoisonError};
use std::thread;

/// Does each job, on this thread and up to `threads - 1` others.
pub(crate) fn share<Job>(
    threads: usize,
    jobs: impl Iterator<Item = Job> + Send,
    work: impl Fn(Job) + Sync,
) {
    let jobs = Mutex::new(jobs);
    let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let worker = || std::iter::from_fn(next).for_each(&work);
    thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no thread to spare, the others take its share.
            drop(thread::Builder::new().spawn_scoped(scope, worker));
        }
        worker();
    });
}
