//! Sorting and parallel loops for lists that are short, or whose items take long.
//!
//! The standard library and rayon compile theirs again for each closure, and so does collecting
//! into a `BTreeSet`, which sorts first. That slows the build, so these share one copy.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Mutex;

use rayon::prelude::*;

/// Stable, like [`slice::sort_by`].
pub(crate) fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let swaps = swaps_that_sort(items.len(), &|a, b| compare(&items[a], &items[b]));
    for (place, other) in swaps.into_iter().enumerate() {
        items.swap(place, other);
    }
}

pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a).cmp(&key(b)));
}

/// For each place in turn, the place to swap it with.
#[inline(never)]
fn swaps_that_sort(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order = Vec::from_iter(0..count);
    let (mut item_at, mut place_of) = (order.clone(), order.clone());
    order.sort_by(|&a, &b| compare(a, b));
    for (place, item) in order.iter_mut().enumerate() {
        let (other, displaced) = (place_of[*item], item_at[place]);
        (item_at[other], place_of[displaced]) = (displaced, other);
        *item = other;
    }
    order
}

/// Collects into a `BTreeSet` or a `BTreeMap`, one item at a time.
pub(crate) fn ordered<T, C: Default + Extend<T>>(items: impl IntoIterator<Item = T>) -> C {
    let mut collection = C::default();
    collection.extend(items);
    collection
}

pub(crate) fn set_of<T: Ord>(items: impl IntoIterator<Item = T>) -> BTreeSet<T> {
    ordered(items)
}

/// The results for `0..count`, from the threads of the current pool.
pub(crate) fn parallel_map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let results = Vec::from_iter((0..count).map(|_| Mutex::new(None)));
    for_each_index(count, &|index| {
        let result = work(index);
        *results[index].lock().expect("only this task locks it") = Some(result);
    });
    results.into_iter().filter_map(|result| result.into_inner().ok()?).collect()
}

#[inline(never)]
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(work);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_order_is_that_of_the_standard_sort(keys in prop::collection::vec(0..9u8, 0..60)) {
            let mut ours = Vec::from_iter(keys.into_iter().enumerate());
            let mut standard = ours.clone();
            sort_by_key(&mut ours, |item| item.1);
            standard.sort_by_key(|item| item.1);
            prop_assert_eq!(ours, standard);
        }
    }

    #[test]
    fn parallel_results_keep_their_order() {
        assert_eq!(parallel_map(1000, |index| index), Vec::from_iter(0..1000));
    }
}
