mod fixed_edges;

use crate::geometry::{Bounds, NO_CITY};
use crate::instance_error::InstanceError;
use crate::length::Length;
use crate::matrix::Matrix;
use crate::metric::Metric;
use crate::point::Point;
use crate::route::{Route, RouteError};
use crate::space::Space;
use crate::tour::{Tour, cycle_edges};
pub(crate) use fixed_edges::FixedPaths;

/// The most cities that an instance may have.
pub const MAX_CITIES: usize = 50_000_000;

/// The unrounded metric measures the longest side of the bounding box in 10⁹ to 10¹⁰ units.
const SIDE_DIGITS: i32 = 9;

/// Evaluates `$body` with `$space` bound to the [`Space`] of an instance. That is symmetric: of
/// one-way distances it has the shorter direction.
macro_rules! with_space {
    ($instance:expr, |$space:ident| $body:expr) => {{
        use $crate::metric::Metric;
        use $crate::space::{General, Plane};
        let instance: &$crate::instance::Instance = $instance;
        let (points, scale, metric) = (&instance.points[..], instance.scale, instance.metric);
        let rounds_up = metric == Metric::Ceil2d;
        let is_euclidean = matches!(metric, Metric::Euc2d | Metric::Euclidean);
        match &instance.matrix {
            Some($space) => $body,
            _ if rounds_up || (is_euclidean && instance.plane().is_some()) => {
                let $space = Plane { points, scale, rounds_up };
                $body
            }
            _ => {
                let $space = General { points, scale, metric };
                $body
            }
        }
    }};
}
pub(crate) use with_space;

/// Cities, numbered from 0, and the distances between them.
///
/// It is symmetric, has all roads and asks for any closed tour, unless it comes from
/// [`from_distances`](Self::from_distances), [`with_route`](Self::with_route) or
/// [`with_fixed_edges`](Self::with_fixed_edges).
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub(crate) metric: Metric,
    /// Empty exactly when there is a matrix.
    pub(crate) points: Vec<Point>,
    pub(crate) matrix: Option<Matrix>,
    /// Integer units in one of the user's: a power of ten.
    pub(crate) scale: f64,
    flat: bool,
    route: Route,
    fixed_edges: Vec<[u32; 2]>,
}

impl Instance {
    /// Cities at these points.
    pub fn from_points(points: Vec<Point>, metric: Metric) -> Result<Self, InstanceError> {
        if metric == Metric::Explicit {
            return Err(InstanceError::NeedsMatrix);
        }
        InstanceError::check_count(points.len(), MAX_CITIES)?;
        for (city, point) in points.iter().enumerate() {
            point.check(metric).map_err(|cause| InstanceError::BadPoint { city, cause })?;
        }
        let scale = match metric {
            Metric::Euclidean => fixed_point_scale(&points),
            Metric::GreatCircle => 1000.0,
            _ => 1.0,
        };
        let flat = match metric {
            Metric::Euc2d | Metric::Ceil2d | Metric::Att | Metric::Man2d | Metric::Max2d => true,
            Metric::Euclidean => points.iter().all(|point| point.z == 0.0),
            _ => false,
        };
        Ok(Self {
            metric,
            points,
            matrix: None,
            scale,
            flat,
            route: Route::Closed,
            fixed_edges: Vec::new(),
        })
    }

    /// Cities with these distances.
    pub fn from_matrix(matrix: Matrix) -> Self {
        let (metric, matrix) = (Metric::Explicit, Some(matrix));
        Self {
            metric,
            points: Vec::new(),
            matrix,
            scale: 1.0,
            flat: false,
            route: Route::Closed,
            fixed_edges: Vec::new(),
        }
    }

    /// Cities with any distances: fractional, different by direction, or infinite where there is
    /// no road. They keep their decimals, up to nine digits of the longest. The diagonal is not asked for.
    ///
    /// ```
    /// use tourgate_solver::{Instance, Route, solve};
    ///
    /// let rows = [[0.0, 1.5, 9.0], [9.0, 0.0, 2.0], [4.0, f64::INFINITY, 0.0]];
    /// let instance = Instance::from_distances(3, |from, to| rows[from][to])?;
    /// let instance = instance.with_route(Route::Open { start: Some(1), end: None })?;
    /// let tour = solve(&instance, &Default::default())?;
    /// assert_eq!((tour.order(), instance.in_user_units(instance.length(&tour))), (&[1, 2, 0][..], 6.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_distances(
        cities: usize,
        distance: impl Fn(usize, usize) -> f64,
    ) -> Result<Self, InstanceError> {
        let (matrix, scale) = Matrix::of_distances(cities, &|from, to| {
            if from == to { 0.0 } else { distance(from, to) }
        })?;
        Ok(Self { scale, ..Self::from_matrix(matrix) })
    }

    /// The same cities, to be visited on this kind of route.
    pub fn with_route(self, route: Route) -> Result<Self, InstanceError> {
        let [start, end] = route.ends().unwrap_or_default();
        let are_cities = start.into_iter().chain(end).all(|city| (city as usize) < self.cities());
        let is_valid = are_cities && (start != end || start.is_none());
        let routed = is_valid.then_some(Self { route, ..self }).ok_or(InstanceError::BadEnds)?;
        fixed_edges::check(&routed, &routed.fixed_edges)?;
        Ok(routed)
    }

    /// The same cities, with edges that every tour must have. With one-way distances, it must go
    /// from an edge's first city to its second. They count in a tour's length like any other.
    ///
    /// ```
    /// use tourgate_solver::{Instance, Metric, Point, solve};
    ///
    /// let corners = [(0.0, 0.0), (30.0, 0.0), (30.0, 40.0), (0.0, 40.0)];
    /// let points = corners.iter().map(|&(x, y)| Point::new(x, y)).collect();
    /// let crossed = Instance::from_points(points, Metric::Euc2d)?.with_fixed_edges([[0, 2]])?;
    /// assert_eq!(crossed.length(&solve(&crossed, &Default::default())?).units(), 160);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_fixed_edges(
        self,
        edges: impl IntoIterator<Item = [u32; 2]>,
    ) -> Result<Self, InstanceError> {
        let turn =
            |[a, b]: [u32; 2]| if self.is_symmetric() { [a.min(b), a.max(b)] } else { [a, b] };
        let mut edges: Vec<_> = edges.into_iter().map(turn).collect();
        edges.sort_unstable();
        edges.dedup();
        fixed_edges::check(&self, &edges)?;
        Ok(Self { fixed_edges: edges, ..self })
    }

    /// The edges that every tour must have, sorted. Without one-way distances, the lesser city is first.
    pub fn fixed_edges(&self) -> &[[u32; 2]] {
        &self.fixed_edges
    }

    pub(crate) fn fixed_length(&self) -> Length {
        self.fixed_edges.iter().map(|&[from, to]| self.distance(from as usize, to as usize)).sum()
    }

    /// Whether a tour returns, and where it must begin and end.
    pub fn route(&self) -> Route {
        self.route
    }

    /// Whether each distance is the same in both directions.
    pub fn is_symmetric(&self) -> bool {
        !self.matrix.as_ref().is_some_and(Matrix::is_one_way)
    }

    /// Whether there is a road from every city to every other.
    pub fn is_complete(&self) -> bool {
        !self.matrix.as_ref().is_some_and(Matrix::lacks_roads)
    }

    /// Whether a tour may go from the one city to the other.
    pub fn has_road(&self, from: usize, to: usize) -> bool {
        self.matrix.as_ref().is_none_or(|matrix| matrix.has_road(from, to))
    }

    /// Whether lengths are whole numbers in the user's units.
    pub fn is_rounded(&self) -> bool {
        self.metric.is_rounded() && self.scale == 1.0
    }

    /// The number of cities: at least 2.
    pub fn cities(&self) -> usize {
        self.matrix.as_ref().map_or(self.points.len(), Matrix::cities)
    }

    /// How distances are defined.
    pub fn metric(&self) -> Metric {
        self.metric
    }

    /// The cities' points, unless the distances come from a matrix.
    pub fn points(&self) -> Option<&[Point]> {
        self.matrix.is_none().then_some(&self.points)
    }

    /// The cities' points, if they lie in a plane.
    pub fn plane(&self) -> Option<&[Point]> {
        self.flat.then_some(&self.points)
    }

    /// The distance from one city to another. A missing road is far longer than any other.
    ///
    /// # Panics
    /// If one is not a city of this instance.
    pub fn distance(&self, a: usize, b: usize) -> Length {
        Length::new(match &self.matrix {
            Some(matrix) => matrix.get(a, b),
            None => with_space!(self, |space| space.distance(&space.site(a), &space.site(b))),
        })
    }

    /// The length of a tour in its own direction, with the way back unless the route is open.
    ///
    /// # Panics
    /// If the tour is for another number of cities.
    pub fn length(&self, tour: &Tour) -> Length {
        assert_eq!(tour.order().len(), self.cities(), "the tour is for another instance");
        if self.matrix.is_some() || self.route != Route::Closed {
            return self.legs(tour).map(|(a, b)| self.distance(a as usize, b as usize)).sum();
        }
        with_space!(self, |space| {
            let sites = tour.order().iter().map(|&city| space.site(city as usize));
            Length::new(space.cycle_length(sites))
        })
    }

    /// Checks that a tour has the route's ends and the fixed edges, and keeps to the roads.
    ///
    /// # Panics
    /// If the tour is for more cities.
    pub fn check(&self, tour: &Tour) -> Result<(), RouteError> {
        let ([start, end], order) = (self.route.ends().unwrap_or_default(), tour.order());
        if let Some(start) = start.filter(|start| order.first() != Some(start)) {
            return Err(RouteError::WrongStart(start));
        } else if let Some(end) = end.filter(|end| order.last() != Some(end)) {
            return Err(RouteError::WrongEnd(end));
        }
        if let Some([from, to]) = self.lacking_fixed_edge(tour) {
            return Err(RouteError::LacksFixedEdge(from, to));
        }
        let missing = self.legs(tour).find(|&(a, b)| !self.has_road(a as usize, b as usize));
        missing.map_or(Ok(()), |(from, to)| Err(RouteError::NoRoad(from, to)))
    }

    fn lacking_fixed_edge(&self, tour: &Tour) -> Option<[u32; 2]> {
        self.fixed_edges.first()?;
        let mut next = vec![NO_CITY; self.cities()];
        for (from, to) in self.legs(tour) {
            next[from as usize] = to;
        }
        let has = |[a, b]: [u32; 2]| {
            next[a as usize] == b || (self.is_symmetric() && next[b as usize] == a)
        };
        self.fixed_edges.iter().copied().find(|&edge| !has(edge))
    }

    fn legs(&self, tour: &Tour) -> impl Iterator<Item = (u32, u32)> {
        cycle_edges(tour.order()).take(self.cities() - usize::from(self.route != Route::Closed))
    }

    /// A length in the units of the coordinates; metres for [`Metric::GreatCircle`].
    pub fn in_user_units(&self, length: Length) -> f64 {
        length.units() as f64 / self.scale
    }
}

fn fixed_point_scale(points: &[Point]) -> f64 {
    let bounds = Bounds::around(points.iter().map(|point| point.to_array()));
    let side = bounds.side(bounds.axes_by_width()[0]);
    // Decimal text is exact where `log10` and `powi` may differ between platforms.
    let exponent = format!("{side:e}").split_once('e').and_then(|(_, digits)| digits.parse().ok());
    let decimals = (SIDE_DIGITS - exponent.unwrap_or(0)).min(200);
    format!("1e{decimals}").parse().expect("a power of ten is a number")
}
