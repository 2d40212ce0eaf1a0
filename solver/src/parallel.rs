//! Parallel loops on the current pool. rayon's own are compiled again for each closure and each
//! metric, which slows the build. These share one copy of [`rayon::join`].

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// Cities that one task takes at least, so that small inputs stay on one thread.
pub(crate) const GRAIN: usize = 512;

pub(crate) fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut first, mut second, mut a, mut b) = (Some(first), Some(second), None, None);
    both(&mut || a = first.take().map(|run| run()), &mut || b = second.take().map(|run| run()));
    a.zip(b).expect("both have run")
}

#[inline(never)]
fn both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}

/// Shows `work` each chunk of `size` items, with the index of its first.
pub(crate) fn for_chunks<T: Send>(
    items: &mut [T],
    size: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    fn split<T: Send>(
        items: &mut [T],
        (first, size): (usize, usize),
        work: &(dyn Fn(usize, &mut [T]) + Sync),
    ) {
        if items.len() <= size {
            return work(first, items);
        }
        let middle = items.len().div_ceil(size) / 2 * size;
        let (left, right) = items.split_at_mut(middle);
        both(&mut || split(left, (first, size), work), &mut || {
            split(right, (first + middle, size), work)
        });
    }
    split(items, (0, size), &work);
}

/// Shows `work` each item with its index, `grain` of them in one task.
pub(crate) fn for_each<T: Send>(
    items: &mut [T],
    grain: usize,
    work: impl Fn(usize, &mut T) + Sync,
) {
    for_chunks(items, grain, |first, chunk| {
        for (offset, item) in chunk.iter_mut().enumerate() {
            work(first + offset, item);
        }
    });
}

/// The values for `0..count`, `grain` of them in one task.
pub(crate) fn map<T: Send + Clone + Default>(
    count: usize,
    grain: usize,
    value: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut values = vec![T::default(); count];
    for_each(&mut values, grain, |index, slot| *slot = value(index));
    values
}

/// The results for `0..count`, each a task of its own.
pub(crate) fn tasks<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    // A task is long. Inlined, it would be optimised again in each closure that wraps it.
    #[inline(never)]
    fn run<T: Send>(count: usize, task: &(dyn Fn(usize) -> T + Sync)) -> Vec<T> {
        let mut results: Vec<Option<T>> = std::iter::repeat_with(|| None).take(count).collect();
        for_each(&mut results, 1, |index, result| *result = Some(task(index)));
        results.into_iter().flatten().collect()
    }
    run(count, &task)
}

/// The result for each range of `size` in `0..count`.
pub(crate) fn map_ranges<T: Send>(
    count: usize,
    size: usize,
    value: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    tasks(count.div_ceil(size), |index| value(index * size..count.min((index + 1) * size)))
}

/// The items for each of `0..count`, in order.
pub(crate) fn gather<T: Send + Copy, I: IntoIterator<Item = T>>(
    count: usize,
    grain: usize,
    items: impl Fn(usize) -> I + Sync,
) -> Vec<T> {
    let parts = map_ranges(count, grain, |range| {
        let mut part = Vec::new();
        for index in range {
            part.extend(items(index));
        }
        part
    });
    // Each part is freed as soon as it is copied.
    let mut all = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    for part in parts {
        all.extend_from_slice(&part);
    }
    all
}

/// Buffers that tasks borrow, so that there are only as many as run at once.
pub(crate) struct Spares<T>(Mutex<Vec<T>>);

impl<T> Default for Spares<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Spares<T> {
    pub(crate) fn lend<R>(&self, make: impl FnOnce() -> T, work: impl FnOnce(&mut T) -> R) -> R {
        let all = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = all().pop();
        let mut spare = spare.unwrap_or_else(make);
        let result = work(&mut spare);
        all().push(spare);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_index_is_visited_once_and_in_order() {
        for (count, grain) in [(0, 1), (1, 4), (7, 1), (8, 4), (1000, 7)] {
            let all: Vec<_> = (0..count).collect();
            assert_eq!(map(count, grain, |index| index), all);
            assert_eq!(tasks(count, |index| index), all);
            assert_eq!(gather(count, grain, Some), all);
        }
    }
}
