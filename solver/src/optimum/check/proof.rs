//! A proof that no tour is shorter than a given one, and its checker, which does not search.
//!
//! A proof is a tree of cases. The prices of each give a bound and settle edges (see
//! [`pricing`](super::pricing)). A case that is still open splits on an edge.

use super::cut::Cut;
use super::graph::{Edges, Graph};
use super::pricing::Pricing;
use crate::bound::CertificateError::{self, Malformed, OutOfRange};
use crate::instance::Instance;
use crate::length::Length;
use crate::optimum::MAX_PROVEN_CITIES;
use crate::parallel;
use crate::tour::Tour;

/// The most handles and teeth that one case may price. It bounds the checker's memory and its sums.
const MOST_PRICED_SETS: usize = 1 << 18;

/// A tour, and the cases which show that none is shorter.
/// Whatever it holds, [`Self::verify`] gives a true bound.
///
/// Its nodes are the cities from 0, and then an open route's depot. With one-way distances those
/// are for entering, and as many follow for leaving.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    /// The cities in order.
    pub tour: Vec<u32>,
    /// Each is some lists of nodes. One list is a subtour cut. A handle and an odd number of teeth
    /// are a comb. A handle and both halves of each domino are a domino-parity cut.
    ///
    /// A local cut begins with an empty list. The next holds no nodes, but the lower triangle of
    /// what an edge counts between each two of its parts, with the rest as a last one. The parts follow.
    pub cuts: Vec<Vec<Vec<u32>>>,
    /// A tree, each case before its two halves.
    pub cases: Vec<Case>,
}

/// The tours that agree with all splits above.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Case {
    /// For each node, in 65,536ths of a unit. With none, the case keeps its parent's bound.
    pub node_prices: Vec<i64>,
    /// Likewise for some of the cuts, by their index.
    pub cut_prices: Vec<(u32, u64)>,
    /// An edge. The half that uses it comes first, and then the half that does not.
    pub split: Option<[u32; 2]>,
}

impl Proof {
    /// No tour is shorter than this. It is the length of [`Self::tour`] if the proof is whole.
    pub fn verify(&self, instance: &Instance) -> Result<Length, CertificateError> {
        let tour = Tour::new(self.tour.clone(), instance.cities()).ok();
        let tour = tour.filter(|tour| instance.check(tour).is_ok()).ok_or(Malformed("tour"))?;
        let target = instance.length(&tour).units();
        if instance.cities() > MAX_PROVEN_CITIES {
            return Err(OutOfRange("number of cities"));
        }
        let graph = Graph::new(instance, &self.tour);
        if graph.is_trivial() {
            return Ok(Length::new(target));
        }
        let cuts =
            parallel::map(self.cuts.len(), 8, |cut| Cut::from_lists(&self.cuts[cut], &graph));
        let cuts = cuts.into_iter().collect::<Option<Vec<_>>>().ok_or(Malformed("list of cuts"))?;
        let (mut open, mut proven) = (vec![(0, Edges::All)], target);
        for case in &self.cases {
            let (inherited, edges) = open.pop().ok_or(Malformed("tree of cases"))?;
            if case.node_prices.is_empty() && case.split.is_none() {
                proven = proven.min(inherited);
                continue;
            }
            let pricing = case.pricing(&graph, &edges, &cuts).ok_or(Malformed("list of prices"))?;
            let total = pricing.total();
            let bound = total.bound(target).max(inherited);
            let Some(names) = case.split else {
                proven = proven.min(bound);
                continue;
            };
            let [Some(a), Some(b)] = names.map(|name| graph.node(name)) else {
                return Err(Malformed("tree of cases"));
            };
            let left = pricing.settle(total, target).ok_or(OutOfRange("number of edges"))?;
            // A half that contradicts what is settled has no shorter tour.
            let half = |take| match Edges::decide(&left, [a.min(b), a.max(b)], take) {
                Some(edges) => (bound, edges),
                None => (target, Edges::Listed(Vec::new())),
            };
            open.extend([half(false), half(true)]);
        }
        if open.is_empty() { Ok(Length::new(proven)) } else { Err(Malformed("tree of cases")) }
    }
}

impl Case {
    /// `None` if its prices do not fit the graph and the cuts. No prices are prices of zero.
    fn pricing<'a>(
        &self,
        graph: &'a Graph<'a>,
        edges: &'a Edges,
        cuts: &'a [Cut],
    ) -> Option<Pricing<'a>> {
        if self.node_prices.is_empty() {
            return Some(Pricing::new(graph, edges, &vec![0; graph.nodes()], &[]));
        }
        let priced =
            self.cut_prices.iter().map(|&(cut, price)| Some((cuts.get(cut as usize)?, price)));
        let cut_prices = priced.collect::<Option<Vec<_>>>()?;
        let sets_of =
            |cut: &Cut| if let Cut::Domino(cut) = cut { 1 + cut.dominoes.len() } else { 1 };
        let sets: usize = cut_prices.iter().map(|priced| sets_of(priced.0)).sum();
        (self.node_prices.len() == graph.nodes() && sets <= MOST_PRICED_SETS).then(|| {
            let names = (0..graph.nodes() as u32).map(|node| graph.name(node));
            let node_prices: Vec<_> = names.map(|name| self.node_prices[name as usize]).collect();
            Pricing::new(graph, edges, &node_prices, &cut_prices)
        })
    }
}
