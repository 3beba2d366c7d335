//! Work on several threads whose results come in order, with few of them held at once.

use std::any::Any;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

enum Halt<E> {
    Failed(E),
    Panicked(Box<dyn Any + Send>),
}

struct Queue<U, E, F> {
    /// Results that are ahead of their turn.
    early: BTreeMap<usize, U>,
    turn: usize,
    deliver: F,
    halt: Option<Halt<E>>,
}

/// Applies `work` to every item on `threads` threads, this one included, and passes the results
/// to `deliver` in the items' order, until it fails.
///
/// Whichever thread finishes the result that is next in turn delivers it, so no thread merely
/// waits for the others, and with one thread nothing is started at all.
pub(super) fn in_order<T, U: Send, E: Send>(
    items: impl Iterator<Item = T> + Send,
    threads: usize,
    work: impl Fn(T) -> U + Sync,
    deliver: impl FnMut(U) -> Result<(), E> + Send,
) -> Result<(), E> {
    let items = Mutex::new(items.enumerate());
    let queue = Mutex::new(Queue { early: BTreeMap::new(), turn: 0, deliver, halt: None });
    let progress = Condvar::new();
    let take_turns = || loop {
        let Some((index, item)) = lock(&items).next() else { return };
        let result = work(item);
        let mut guard = lock(&queue);
        let queue = &mut *guard;
        queue.early.insert(index, result);
        while queue.halt.is_none()
            && let Some(result) = queue.early.remove(&queue.turn)
        {
            queue.halt = (queue.deliver)(result).err().map(Halt::Failed);
            queue.turn += 1;
        }
        progress.notify_all();
        let too_far_ahead =
            |queue: &mut Queue<_, _, _>| queue.halt.is_none() && queue.early.len() > threads + 2;
        if progress.wait_while(guard, too_far_ahead).map_or(true, |queue| queue.halt.is_some()) {
            return;
        }
    };
    // A turn that never comes would leave the others waiting for ever.
    let run = || {
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(take_turns)) {
            lock(&queue).halt = Some(Halt::Panicked(payload));
            progress.notify_all();
        }
    };
    if threads > 1 {
        keep_freed_pages();
    }
    thread::scope(|scope| {
        for _ in 1..threads {
            // Where the system grants no more threads, those that there are do the work.
            let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run);
        }
        run();
    });
    match lock(&queue).halt.take() {
        None => Ok(()),
        Some(Halt::Failed(error)) => Err(error),
        Some(Halt::Panicked(payload)) => panic::resume_unwind(payload),
    }
}

/// As much as a main thread has, so that a deeply nested PDF renders on any thread or on none.
const STACK_BYTES: usize = 8 << 20;

/// glibc hands freed memory back to the system once there is twice as much as the largest block
/// that it has seen freed. With a few pages in flight that happens at every turn, and faulting the
/// memory in again costs more than decoding into it. Freeing one larger block raises that bar.
fn keep_freed_pages() {
    let mut block = Vec::<u8>::new();
    let _ = block.try_reserve_exact(8 << 20);
    drop(std::hint::black_box(block));
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::Duration;

    use super::*;

    #[test]
    fn keeps_the_order_and_does_not_run_far_ahead_of_a_slow_item() {
        let (started, mut results) = (AtomicUsize::new(0), Vec::new());
        let work = |item: usize| {
            started.fetch_add(1, SeqCst);
            thread::sleep(Duration::from_millis(if item.is_multiple_of(40) { 20 } else { 0 }));
            item
        };
        let deliver = |item| {
            assert!(started.load(SeqCst) <= item + 12);
            results.push(item);
            Ok::<_, ()>(())
        };
        assert_eq!(in_order(0..100, 4, work, deliver), Ok(()));
        assert_eq!(results, Vec::from_iter(0..100));
    }

    #[test]
    fn stops_at_the_first_failure() {
        let deliver = |item| if item >= 7 { Err(item) } else { Ok(()) };
        assert_eq!(in_order(0.., 3, |item: u32| item, deliver), Err(7));
    }

    #[test]
    #[should_panic(expected = "item 5")]
    fn passes_a_panic_on_instead_of_hanging() {
        let _ = in_order(0.., 3, |item: u32| assert!(item != 5, "item 5"), Ok::<_, ()>);
    }
}
