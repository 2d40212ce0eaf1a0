//! The minimum 1-tree of a sparse graph, again and again as the penalties change.
//!
//! Cities are cut into blocks along the curve. Each block merges what it safely can on its own,
//! inside the cache and in parallel; one small graph of what is left joins the blocks.

use super::boruvka::{Contraction, Keys, Link};
use crate::geometry::Edge;
use crate::parallel;

const BLOCK_CITIES: usize = 4096;
/// From here on there are at least two blocks.
const PARALLEL_CITIES: usize = 2000;

/// The city that a 1-tree treats apart, and those that it must be joined to.
#[derive(Clone, Copy)]
pub(super) struct Special {
    pub(super) city: u32,
    pub(super) neighbors: [Option<u32>; 2],
}

/// An edge inside a block, with cities counted from the block's first.
#[derive(Clone, Copy)]
struct Inner {
    ends: [u16; 2],
    /// In the whole graph.
    index: u32,
    length: f64,
}

#[derive(Default)]
struct Block {
    first: usize,
    inner: Vec<Inner>,
    /// For each edge that leaves: its end in here, counted from the first, and the edge.
    leaving: Vec<(usize, Edge)>,
    contraction: Contraction,
    component: Vec<u32>,
    /// The indices of the tree's edges that were found here.
    taken: Vec<u32>,
    /// The edges that still join two of its components, keyed for the joint graph.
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
            .map(|first| Block { first, ..Block::default() })
            .collect();
        let (mut crossing, mut spokes) = (Vec::new(), Vec::new());
        blocks.iter_mut().for_each(|block| block.inner.reserve(edges.len() / count));
        for (index, &edge) in (0..).zip(edges) {
            let ends =
                [edge.a, edge.b].map(|city| (city / block_size as u32, city % block_size as u32));
            if edge.a == special.city || edge.b == special.city {
                spokes.push(index);
            } else if ends[0].0 == ends[1].0 {
                let inner =
                    Inner { ends: ends.map(|end| end.1 as u16), index, length: edge.length as f64 };
                blocks[ends[0].0 as usize].inner.push(inner);
            } else {
                ends.iter().for_each(|&(block, city)| {
                    blocks[block as usize].leaving.push((city as usize, edge))
                });
                crossing.push((index, ends));
            }
        }
        Self { edges, block_size, blocks, crossing, spokes, special, joint: Contraction::default() }
    }

    /// Finds the 1-tree, and sets each city's degree in it less two.
    pub(super) fn update(&mut self, penalties: &[f64], excess: &mut [i32]) {
        let keys = Keys::for_edges(self.edges.len());
        let mut blocks =
            Vec::from_iter(self.blocks.iter_mut().zip(excess.chunks_mut(self.block_size)));
        parallel::for_each(&mut blocks, 1, |_, (block, excess)| {
            block.contract(penalties, excess, keys)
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
            components += block.contraction.exits.len() as u32;
        }
        joint.links.extend(crossing.iter().map(|&(index, ends)| Link {
            key: keys.key(edges[index as usize].weight(penalties), index as usize),
            ends: ends.map(|(block, city)| {
                offsets[block as usize] + blocks[block as usize].component[city as usize]
            }),
        }));
        joint.exits.clear();
        joint.exits.resize(components as usize, i64::MAX);
        joint.run();
    }
}

impl Block {
    fn contract(&mut self, penalties: &[f64], excess: &mut [i32], joint_keys: Keys) {
        let (keys, own) =
            (Keys::for_edges(self.inner.len()), &penalties[self.first..][..excess.len()]);
        let weight = |edge: &Inner| {
            edge.length + own[usize::from(edge.ends[0])] + own[usize::from(edge.ends[1])]
        };
        let Contraction { links, exits, .. } = &mut self.contraction;
        links.clear();
        links.extend(self.inner.iter().enumerate().map(|(index, edge)| Link {
            key: keys.key(weight(edge), index),
            ends: edge.ends.map(u32::from),
        }));
        exits.clear();
        exits.resize(own.len(), i64::MAX);
        for &(city, edge) in &self.leaving {
            exits[city] = exits[city].min(keys.key(edge.weight(penalties), self.inner.len()));
        }
        self.component.clear();
        self.component.extend_from_slice(self.contraction.run());
        self.contraction.thin_out();

        excess.fill(-2);
        self.taken.clear();
        self.taken.extend(self.contraction.taken.iter().map(|&key| {
            let edge = &self.inner[keys.index(key)];
            edge.ends.iter().for_each(|&end| excess[usize::from(end)] += 1);
            edge.index
        }));
        self.undecided.clear();
        self.undecided.extend(self.contraction.links.iter().map(|link| {
            let edge = &self.inner[keys.index(link.key)];
            Link { key: joint_keys.key(weight(edge), edge.index as usize), ends: link.ends }
        }));
    }
}
