//! The minimum 1-tree of a sparse graph, again and again as the penalties change.
//!
//! Cities are cut into blocks along the curve. Each block merges what it safely can on its own,
//! inside the cache and in parallel; one small graph of what is left joins the blocks.

use std::ops::Range;

use super::boruvka::{Contraction, Keys, Link};
use crate::geometry::Edge;
use crate::parallel::{self, Spares};

const BLOCK_CITIES: usize = 4096;
/// From here on there are at least two blocks.
const PARALLEL_CITIES: usize = 2000;

/// The city that a 1-tree treats apart, and those that it must be joined to.
#[derive(Clone, Copy)]
pub(super) struct Special {
    pub(super) city: u32,
    pub(super) neighbors: [Option<u32>; 2],
}

#[derive(Default)]
struct Block {
    first: u32,
    /// The indices of the edges with both ends in here. They come in long runs, city by city.
    inner: Vec<Range<u32>>,
    /// For each edge that leaves: its end in here, counted from the first, and its index.
    leaving: Vec<(u32, u32)>,
    component: Vec<u16>,
    components: u32,
    /// The indices of the tree's edges that were found here.
    taken: Vec<u32>,
    /// The edges that still join two of its components.
    undecided: Vec<Link>,
}

pub(super) struct SparseTree<'a> {
    edges: &'a [Edge],
    block_size: usize,
    blocks: Vec<Block>,
    /// The edges between blocks: index, and each end as (block, city in it).
    crossing: Vec<(u32, [(u32, u32); 2])>,
    /// The edges at the special city; the two lightest come first.
    spokes: Vec<u32>,
    special: Special,
    spares: Spares<Contraction>,
    joint: Contraction,
}

impl<'a> SparseTree<'a> {
    /// `edges` must connect all cities but `special`, and have two edges at that one.
    pub(super) fn new(cities: usize, edges: &'a [Edge], special: Special) -> Self {
        let count = if cities < PARALLEL_CITIES {
            1
        } else {
            cities.div_ceil(BLOCK_CITIES).next_power_of_two().max(2)
        };
        let block_size = cities.div_ceil(count);
        let mut blocks: Vec<Block> = (0..cities)
            .step_by(block_size)
            .map(|first| Block { first: first as u32, ..Block::default() })
            .collect();
        let (mut crossing, mut spokes) = (Vec::new(), Vec::new());
        for (index, &edge) in (0..).zip(edges) {
            let ends =
                [edge.a, edge.b].map(|city| (city / block_size as u32, city % block_size as u32));
            if edge.a == special.city || edge.b == special.city {
                spokes.push(index);
            } else if ends[0].0 == ends[1].0 {
                let inner = &mut blocks[ends[0].0 as usize].inner;
                match inner.last_mut() {
                    Some(run) if run.end == index => run.end += 1,
                    _ => inner.push(index..index + 1),
                }
            } else {
                for &(block, city) in &ends {
                    blocks[block as usize].leaving.push((city, index));
                }
                crossing.push((index, ends));
            }
        }
        let (spares, joint) = Default::default();
        Self { edges, block_size, blocks, crossing, spokes, special, spares, joint }
    }

    /// Finds the 1-tree, and sets each city's degree in it less two.
    pub(super) fn update(&mut self, penalties: &[f64], excess: &mut [i32]) {
        let keys = Keys::for_edges(self.edges.len());
        let mut blocks: Vec<_> =
            self.blocks.iter_mut().zip(excess.chunks_mut(self.block_size)).collect();
        parallel::for_each(&mut blocks, 1, |_, (block, excess)| {
            self.spares.lend(Contraction::default, |contraction| {
                block.contract(self.edges, penalties, excess, contraction)
            })
        });
        self.join_blocks(penalties, keys);
        let weight = |index: u32| {
            let edge = &self.edges[index as usize];
            if self.special.neighbors.contains(&Some(edge.a)) {
                f64::MIN
            } else {
                edge.weight(penalties)
            }
        };
        self.spokes.select_nth_unstable_by(1, |&a, &b| weight(a).total_cmp(&weight(b)));
        for index in self.joining() {
            let Edge { a, b, .. } = self.edges[index as usize];
            excess[a as usize] += 1;
            excess[b as usize] += 1;
        }
    }

    /// The indices of the edges of the 1-tree that was found last.
    pub(super) fn last_tree(&self) -> impl Iterator<Item = u32> {
        self.blocks.iter().flat_map(|block| block.taken.iter().copied()).chain(self.joining())
    }

    fn joining(&self) -> impl Iterator<Item = u32> {
        let keys = Keys::for_edges(self.edges.len());
        self.joint
            .taken
            .iter()
            .map(move |&key| keys.index(key) as u32)
            .chain(self.spokes[..2].iter().copied())
    }

    fn join_blocks(&mut self, penalties: &[f64], keys: Keys) {
        let Self { edges, blocks, crossing, joint, .. } = self;
        joint.links.clear();
        let mut offsets = Vec::with_capacity(blocks.len());
        let mut components = 0;
        for block in blocks.iter() {
            let shifted =
                |link: &Link| Link { key: link.key, ends: link.ends.map(|end| end + components) };
            joint.links.extend(block.undecided.iter().map(shifted));
            offsets.push(components);
            components += block.components;
        }
        joint.links.extend(crossing.iter().map(|&(index, ends)| Link {
            key: keys.key(edges[index as usize].weight(penalties), index as usize),
            ends: ends.map(|(block, city)| {
                offsets[block as usize] + u32::from(blocks[block as usize].component[city as usize])
            }),
        }));
        joint.exits.clear();
        joint.exits.resize(components as usize, i64::MAX);
        joint.run();
    }
}

impl Block {
    fn contract(
        &mut self,
        edges: &[Edge],
        penalties: &[f64],
        excess: &mut [i32],
        contraction: &mut Contraction,
    ) {
        let (keys, first) = (Keys::for_edges(edges.len()), self.first);
        let Contraction { links, exits, .. } = contraction;
        links.clear();
        for run in &self.inner {
            let run = run.start as usize..run.end as usize;
            links.extend(edges[run.clone()].iter().zip(run).map(|(edge, index)| Link {
                key: keys.key(edge.weight(penalties), index),
                ends: [edge.a - first, edge.b - first],
            }));
        }
        exits.clear();
        exits.resize(excess.len(), i64::MAX);
        for &(city, index) in &self.leaving {
            let key = keys.key(edges[index as usize].weight(penalties), index as usize);
            exits[city as usize] = exits[city as usize].min(key);
        }
        self.component.clear();
        self.component.extend(contraction.run().iter().map(|&component| component as u16));
        self.components = contraction.exits.len() as u32;
        contraction.thin_out();
        self.undecided.clone_from(&contraction.links);

        excess.fill(-2);
        self.taken.clear();
        self.taken.extend(contraction.taken.iter().map(|&key| {
            let Edge { a, b, .. } = edges[keys.index(key)];
            excess[(a - first) as usize] += 1;
            excess[(b - first) as usize] += 1;
            keys.index(key) as u32
        }));
    }
}
