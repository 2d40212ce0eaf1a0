//! One-way distances with fixed edges. Each of their paths becomes one city, which is entered at
//! the path's first and left at its last.

use crate::geometry::NO_CITY;
use crate::instance::{FixedPaths, Instance};
use crate::options::Options;
use crate::route::Route;
use crate::tour::Tour;

/// Lets `search` find the order of at least two paths.
pub(crate) fn contracted(
    instance: &Instance,
    paths: &FixedPaths,
    options: &Options<'_>,
    search: impl FnOnce(&Instance, &Options<'_>) -> Vec<u32>,
) -> Vec<u32> {
    let firsts: Vec<_> =
        (0..instance.cities() as u32).filter(|&city| paths.beside(city)[0] == NO_CITY).collect();
    let lasts: Vec<_> = firsts.iter().map(|&first| paths.far_end(first)).collect();
    let distance = |from: usize, to: usize| {
        let (from, to) = (lasts[from] as usize, firsts[to] as usize);
        if instance.has_road(from, to) {
            instance.distance(from, to).units() as f64
        } else {
            f64::INFINITY
        }
    };
    let path_with = |ends: &[u32], city: Option<u32>| {
        (0..).zip(ends).find(|end| Some(*end.1) == city).map(|end| end.0)
    };
    let route = instance.route().ends().map_or(Route::Closed, |[start, end]| Route::Open {
        start: path_with(&firsts, start),
        end: path_with(&lasts, end),
    });
    let smaller = Instance::from_distances(firsts.len(), distance)
        .and_then(|smaller| smaller.with_route(route));
    let smaller = smaller.expect("its distances and its ends are those of a valid instance");
    let initial = options.initial.and_then(|tour| {
        let order = tour.order().iter().filter_map(|city| firsts.binary_search(city).ok());
        Tour::new(order.map(|path| path as u32).collect(), firsts.len()).ok()
    });
    Options { initial: initial.as_ref(), ..*options }.translating(
        |order| order.into_iter().flat_map(|path| paths.from(firsts[path as usize])).collect(),
        |options| search(&smaller, options),
    )
}
