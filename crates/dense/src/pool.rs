//! Which threads do the parallel work, even in a forked process.
//!
//! A forked child inherits rayon's global pool but not its threads, so a job that it sent there would
//! wait for ever. Such a process gets a pool of its own. Nothing here waits for a lock, since the thread
//! that held it at the fork does not exist in the child either.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The process that first sent work to the global pool, or 0 before that.
static OWNER_OF_GLOBAL_POOL: AtomicU64 = AtomicU64::new(0);
/// The size of the global pool. Until it is known it is 0, which leaves the choice to rayon.
static THREADS: AtomicUsize = AtomicUsize::new(0);
/// A forked process, and its pool.
static POOL_AFTER_FORK: Mutex<Option<(u64, Arc<ThreadPool>)>> = Mutex::new(None);

/// Runs `work` so that its calls to rayon reach threads that exist.
pub(crate) fn on_live_pool(work: &mut (dyn FnMut() + Send)) {
    if rayon::current_thread_index().is_some() {
        return work();
    }
    let process = this_process();
    match OWNER_OF_GLOBAL_POOL.compare_exchange(0, process, Relaxed, Relaxed) {
        Ok(_) => {
            THREADS.store(rayon::current_num_threads(), Relaxed);
            work();
        }
        Err(owner) if owner == process => work(),
        Err(_) => pool_of(process).install(work),
    }
}

/// A descendant can be given the number of an ancestor that has ended, so the parent's number counts too.
fn this_process() -> u64 {
    #[cfg(unix)]
    return u64::from(std::process::id()) << 32 | u64::from(std::os::unix::process::parent_id());
    #[cfg(not(unix))]
    return 1;
}

fn pool_of(process: u64) -> Arc<ThreadPool> {
    let Ok(mut kept) = POOL_AFTER_FORK.try_lock() else { return new_pool() };
    if let Some((owner, pool)) = &*kept
        && *owner == process
    {
        return Arc::clone(pool);
    }
    let pool = new_pool();
    // Dropping an ancestor's pool would signal threads that are not there.
    std::mem::forget(kept.replace((process, Arc::clone(&pool))));
    pool
}

fn new_pool() -> Arc<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(THREADS.load(Relaxed));
    Arc::new(builder.build().expect("the system starts threads, as the global pool needs too"))
}
