//! A neighbour of an instance is the same instance with its cities shuffled, a few of them
//! dropped, and the plane turned. A solver should do about as well on it, but cannot know it.
//! It keeps each fixed edge whose cities it has.

use fastrand::Rng;
use tourgate_formats::DataSet;
use tourgate_solver::{Instance, Metric, Point, Route};

use super::{Ids, Problem, portable};

/// One city in this many is dropped: enough to spoil a stored tour, and too few to change the kind.
const CITIES_PER_DROPPED: usize = 30;
/// From this size on, at least one city is dropped.
const LEAST_TO_DROP_FROM: usize = 10;

/// The original's name and the seed, from a name such as `kroA200~17`.
pub(crate) fn split_neighbor_name(name: &str) -> Option<(&str, u32)> {
    let (original, seed) = name.rsplit_once('~')?;
    Some((original, seed.parse().ok()?))
}

impl Problem {
    pub(crate) fn neighbor(&self, seed: u32) -> Self {
        let instance = &self.instance;
        let mut rng = Rng::with_seed(seed.into());
        let originals = self.shuffled_cities(&mut rng);
        let mut places = vec![None; instance.cities()];
        for (place, &original) in (0..).zip(&originals) {
            places[original as usize] = Some(place);
        }
        let renumbered = |city: Option<u32>| places[city? as usize];
        let drawn = match instance.points() {
            Some(points) => {
                let mut points: Vec<_> =
                    originals.iter().map(|&city| points[city as usize]).collect();
                if !matches!(instance.metric(), Metric::Geo | Metric::Geom | Metric::GreatCircle) {
                    turn(&mut points, &mut rng);
                }
                Instance::from_points(points, instance.metric())
            }
            None => Instance::from_distances(originals.len(), |from, to| {
                portable::distance(instance, originals[from] as usize, originals[to] as usize)
            }),
        };
        let route = match instance.route() {
            Route::Open { start, end } => {
                Route::Open { start: renumbered(start), end: renumbered(end) }
            }
            closed => closed,
        };
        // A turn can carry a point past the limit of coordinates. The original then has to do.
        let fixed_edges = instance.fixed_edges().iter();
        let fixed_edges = fixed_edges
            .filter_map(|&[from, to]| Some([places[from as usize]?, places[to as usize]?]));
        let Ok(drawn) =
            drawn.and_then(|drawn| drawn.with_route(route)?.with_fixed_edges(fixed_edges))
        else {
            return self.clone();
        };
        let mut neighbor = DataSet::new(&format!("{}~{seed}", self.name), drawn, Ids::From(1));
        neighbor.home = renumbered(self.home);
        neighbor.is_judge_set = self.is_judge_set;
        neighbor.into()
    }

    /// The original city for each city of the neighbour. Fixed ends keep their places, since a
    /// solver may take the first city for the depot.
    fn shuffled_cities(&self, rng: &mut Rng) -> Vec<u32> {
        let cities = self.instance.cities();
        let mut fixed: Vec<_> = self.home.into_iter().collect();
        if let Route::Open { start, end } = self.instance.route() {
            fixed.extend(start.into_iter().chain(end));
        }
        fixed.sort();
        let mut order: Vec<_> = (0..cities as u32).filter(|city| !fixed.contains(city)).collect();
        rng.shuffle(&mut order);
        // Where roads are missing, there may be no tour without a city.
        if self.instance.is_complete() && cities >= LEAST_TO_DROP_FROM {
            order.truncate(order.len() - (cities / CITIES_PER_DROPPED).max(1));
        }
        for city in fixed {
            order.insert(order.len().min(city as usize), city);
        }
        order
    }
}

/// Moves the points by one of the square's eight symmetries. They keep the distances of every
/// metric that has a plane, and keep whole coordinates whole.
fn turn(points: &mut [Point], rng: &mut Rng) {
    for _ in 0..2 {
        let xs = || points.iter().map(|point| point.x);
        let sum_of_ends =
            xs().fold(f64::INFINITY, f64::min) + xs().fold(f64::NEG_INFINITY, f64::max);
        if rng.bool() {
            for point in points.iter_mut() {
                point.x = sum_of_ends - point.x;
            }
        }
        swap_axes(points);
    }
    if rng.bool() {
        swap_axes(points);
    }
}

fn swap_axes(points: &mut [Point]) {
    for point in points.iter_mut() {
        (point.x, point.y) = (point.y, point.x);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_neighbor_keeps_one_way_distances_and_fixed_ends() {
        let instance = Instance::from_distances(40, |from, to| (100 * from + to) as f64).unwrap();
        let route = Route::Open { start: Some(0), end: Some(39) };
        let problem = Problem::new("roads", instance.with_route(route).unwrap(), Ids::From(1));
        let neighbor = problem.neighbor(7).instance.clone();
        assert_eq!(neighbor.route(), Route::Open { start: Some(0), end: Some(38) });
        let original = |city: usize| neighbor.distance(0, city).units();
        assert_eq!((neighbor.cities(), original(38)), (39, 39));
        assert_eq!(neighbor.distance(5, 9).units(), 100 * original(5) + original(9));
        assert!(!(0..39).map(original).is_sorted());
        assert_eq!(problem.neighbor(7).instance, neighbor);
    }

    #[test]
    fn a_neighbor_keeps_the_fixed_edges_of_its_cities() {
        // Only the fixed edges are of length 1.
        let points = (0..60).map(|city| Point::new(f64::from(city / 2 * 10 + city % 2), 0.0));
        let strokes = (0..30).map(|stroke| [2 * stroke, 2 * stroke + 1]);
        let instance = Instance::from_points(points.collect(), Metric::Euc2d).unwrap();
        let problem =
            Problem::new("strokes", instance.with_fixed_edges(strokes).unwrap(), Ids::From(1));
        let neighbor = problem.neighbor(7).instance.clone();
        let lengths = neighbor
            .fixed_edges()
            .iter()
            .map(|&[a, b]| neighbor.distance(a as usize, b as usize).units());
        assert_eq!((neighbor.cities(), lengths.collect::<Vec<_>>()), (58, vec![1; 28]));
    }

    #[test]
    fn a_turn_keeps_every_distance() {
        let points: Vec<_> =
            (0..9).map(|step| Point::new(f64::from(step * step), f64::from(step % 4))).collect();
        for metric in [Metric::Euc2d, Metric::Man2d, Metric::Max2d, Metric::Att] {
            let problem = Problem::new(
                "",
                Instance::from_points(points.clone(), metric).unwrap(),
                Ids::From(1),
            );
            let distances = |instance: &Instance| {
                let mut all: Vec<_> =
                    (0..81).map(|pair| instance.distance(pair / 9, pair % 9)).collect();
                all.sort();
                all
            };
            for seed in 0..16 {
                assert_eq!(
                    distances(&problem.neighbor(seed).instance),
                    distances(&problem.instance)
                );
            }
        }
    }
}
