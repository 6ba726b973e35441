//! A bounding volume hierarchy with eight boxes to a node, built by the surface area heuristic.
//!
//! A node is built when it is first visited, which most never are. What it holds depends on its items
//! alone, not on who comes first.

use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock};

use fearless_simd::Simd;
use glam::{Vec3A, Vec4};

use crate::aabb::Aabb;
use crate::lanes::{LANES, Points8, WideBox, first_lanes, lanes_of};

const BINS: usize = 8;
/// Bins are filled from about this many items: the rest would barely move the best split.
const BINNED_ITEMS: usize = 48;
/// Below this depth the heuristic has met a bad case, and median splits keep the recursion short.
const DEEPEST_HEURISTIC: usize = 12;

/// A value that is made when it is first read. The making must not use rayon: a thread that waits there
/// takes up other work, which may read the same value.
pub(crate) type Lazy<T> = LazyLock<T, Box<dyn FnOnce() -> T + Send + UnwindSafe>>;

pub(crate) fn lazily<T>(make: impl FnOnce() -> T + Send + UnwindSafe + 'static) -> Lazy<T> {
    LazyLock::new(Box::new(make))
}

/// What a node may keep until its children are built.
pub(crate) trait Shared: Send + Sync + UnwindSafe + RefUnwindSafe + 'static {}

impl<T: Send + Sync + UnwindSafe + RefUnwindSafe + 'static> Shared for T {}

/// Something to be stored, known by its box and the caller's number for it.
// Two aligned halves are much quicker to swap.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(crate) struct Item {
    min: [f32; 3],
    pub id: u32,
    max: [f32; 3],
}

impl Item {
    #[inline]
    pub fn new(bounds: Aabb, id: usize) -> Self {
        Self { min: bounds.min.to_array(), max: bounds.max.to_array(), id: id as u32 }
    }

    #[inline]
    pub fn bounds(&self) -> Aabb {
        Aabb { min: self.min.into(), max: self.max.into() }
    }

    #[inline]
    pub fn span(&self, axis: usize) -> (f32, f32) {
        (self.min[axis], self.max[axis])
    }

    #[inline]
    pub fn position(&self, axis: usize) -> f32 {
        0.5 * (self.min[axis] + self.max[axis])
    }
}

pub(crate) enum Child<'a, Leaf> {
    Node(&'a Node<Leaf>),
    Leaf(&'a Leaf),
}

/// The root of a hierarchy, or of a part of one. Its inner children take the first lanes.
pub(crate) struct Node<Leaf> {
    min: Points8,
    max: Points8,
    nodes: Box<[Lazy<Node<Leaf>>]>,
    leaves: Box<[Leaf]>,
    /// The lanes in use.
    pub lanes: u8,
}

impl<Leaf: Shared> Node<Leaf> {
    /// Sorts `items` into leaves of at most `leaf_size`.
    pub fn build(items: Vec<Item>, leaf_size: usize, make_leaf: impl Fn(&[Item]) -> Leaf + Shared) -> Self {
        let bounds = bounds_of(&items);
        Self::build_part(items, bounds, leaf_size, &Arc::new(make_leaf), 0)
    }

    /// A hierarchy of `leaves` as they are.
    pub fn of_leaves(leaves: Vec<Leaf>, bounds: impl Fn(&Leaf) -> Aabb) -> Self
    where
        Leaf: Clone,
    {
        let items = leaves.iter().enumerate().map(|(id, leaf)| Item::new(bounds(leaf), id)).collect();
        Self::build(items, 1, move |items| leaves[items[0].id as usize].clone())
    }

    /// One hierarchy over several, each with the box around it. One that nothing comes near is never built.
    pub fn over(trees: Vec<(Aabb, Lazy<Self>)>) -> Lazy<Self> {
        Self::over_part(trees, 0)
    }

    fn over_part(mut trees: Vec<(Aabb, Lazy<Self>)>, depth: usize) -> Lazy<Self> {
        if trees.len() == 1 {
            return trees.remove(0).1;
        }
        lazily(move || {
            let mut items: Vec<_> =
                trees.iter().enumerate().map(|(id, tree)| Item::new(tree.0, id)).collect();
            let (bounds, mut trees): (_, Vec<_>) = (bounds_of(&items), trees.into_iter().map(Some).collect());
            let nodes = divide(&mut items, bounds, 1, depth).into_iter().map(|(range, bounds)| {
                let part = items[range].iter().filter_map(|item| trees[item.id as usize].take()).collect();
                (bounds, Self::over_part(part, depth + 1))
            });
            Self::of_children(nodes.collect(), Vec::new())
        })
    }

    fn build_part<F: Fn(&[Item]) -> Leaf + Shared>(
        mut items: Vec<Item>,
        bounds: Aabb,
        leaf_size: usize,
        make_leaf: &Arc<F>,
        depth: usize,
    ) -> Self {
        let (mut nodes, mut leaves) = (Vec::new(), Vec::new());
        for (range, bounds) in divide(&mut items, bounds, leaf_size, depth) {
            if range.len() > leaf_size {
                let (part, make_leaf) = (items[range].to_vec(), Arc::clone(make_leaf));
                nodes.push((
                    bounds,
                    lazily(move || Self::build_part(part, bounds, leaf_size, &make_leaf, depth + 1)),
                ));
            } else {
                leaves.push((bounds, make_leaf(&items[range])));
            }
        }
        Self::of_children(nodes, leaves)
    }

    /// The boxes are grown to allow for rounding.
    fn of_children(nodes: Vec<(Aabb, Lazy<Self>)>, leaves: Vec<(Aabb, Leaf)>) -> Self {
        let mut boxes = [Aabb::EMPTY; LANES];
        let tight = nodes.iter().map(|node| node.0).chain(leaves.iter().map(|leaf| leaf.0));
        boxes.iter_mut().zip(tight).for_each(|(grown, tight)| *grown = tight.grown(tight.rounding()));
        Self {
            min: Points8::from_fn(|lane| boxes[lane].min),
            max: Points8::from_fn(|lane| boxes[lane].max),
            lanes: first_lanes(nodes.len() + leaves.len()),
            nodes: nodes.into_iter().map(|(_, node)| node).collect(),
            leaves: leaves.into_iter().map(|(_, leaf)| leaf).collect(),
        }
    }
}

impl<Leaf> Node<Leaf> {
    #[inline(always)]
    pub fn boxes<S: Simd>(&self, simd: S) -> WideBox<S> {
        WideBox { min: self.min.load(simd), max: self.max.load(simd) }
    }

    #[inline(always)]
    pub fn child(&self, lane: usize) -> Child<'_, Leaf> {
        match self.nodes.get(lane) {
            Some(node) => Child::Node(node),
            None => Child::Leaf(&self.leaves[lane - self.nodes.len()]),
        }
    }

    /// The first answer of `visit` among the leaves whose boxes overlap `region`.
    pub fn find<T>(&self, region: &Aabb, visit: &mut impl FnMut(&Leaf) -> Option<T>) -> Option<T> {
        let mut lanes = self.lanes;
        for axis in 0..3 {
            for half in [0, 4] {
                let [min, max] = [&self.min, &self.max].map(|ends| Vec4::from_slice(&ends.0[axis][half..]));
                let apart =
                    min.cmpgt(Vec4::splat(region.max[axis])) | max.cmplt(Vec4::splat(region.min[axis]));
                lanes &= !((apart.bitmask() as u8) << half);
            }
        }
        lanes_of(lanes).find_map(|lane| match self.child(lane) {
            Child::Node(node) => node.find(region, visit),
            Child::Leaf(leaf) => visit(leaf),
        })
    }
}

pub(crate) fn bounds_of(items: &[Item]) -> Aabb {
    items.iter().fold(Aabb::EMPTY, |bounds, item| bounds.union(item.bounds()))
}

/// Cuts `items` into at most eight runs, by splitting the largest again and again.
fn divide(items: &mut [Item], bounds: Aabb, leaf_size: usize, depth: usize) -> Vec<(Range<usize>, Aabb)> {
    let mut parts = Vec::with_capacity(LANES);
    parts.extend((!items.is_empty()).then_some((0..items.len(), bounds)));
    let by_median = depth >= DEEPEST_HEURISTIC;
    while parts.len() < LANES {
        let weight = |(range, bounds): &(Range<usize>, Aabb)| {
            range.len() as f32 * if by_median { 1.0 } else { bounds.half_area() }
        };
        let too_big = (0..parts.len()).filter(|&part| parts[part].0.len() > leaf_size);
        let Some(part) = too_big.max_by(|&a, &b| weight(&parts[a]).total_cmp(&weight(&parts[b]))) else {
            break;
        };
        let range = parts[part].0.clone();
        let middle = range.start + split(&mut items[range.clone()], leaf_size, by_median);
        let with_bounds = |range: Range<usize>| (range.clone(), bounds_of(&items[range]));
        parts[part] = with_bounds(range.start..middle);
        parts.insert(part + 1, with_bounds(middle..range.end));
    }
    parts
}

/// Reorders `items` into two runs, neither empty, and returns the length of the first.
fn split(items: &mut [Item], leaf_size: usize, by_median: bool) -> usize {
    let stride = items.len().div_ceil(BINNED_ITEMS);
    let centres = Aabb::around(items.iter().step_by(stride).map(|item| item.bounds().centre()));
    if items.len() > 4 * leaf_size
        && !by_median
        && let Some((axis, position)) = cheapest_plane(items, stride, centres)
    {
        let mut first = 0;
        for index in 0..items.len() {
            let before = items[index].position(axis) < position;
            items.swap(first, index);
            first += usize::from(before);
        }
        if first > 0 && first < items.len() {
            return first;
        }
    }
    // A multiple of the leaf size leaves fewer lanes empty.
    let (axis, first) = (centres.size().max_position(), (items.len() / 2).next_multiple_of(leaf_size));
    items.select_nth_unstable_by(first, |a, b| a.position(axis).total_cmp(&b.position(axis)));
    first
}

/// The axis and position of the cut with the least area times items on its two sides.
fn cheapest_plane(items: &[Item], stride: usize, centres: Aabb) -> Option<(usize, f32)> {
    let width = (centres.size() / BINS as f32).max(Vec3A::splat(1e-12));
    let mut bins = [[(Aabb::EMPTY, 0f32); BINS]; 3];
    for bounds in items.iter().step_by(stride).map(Item::bounds) {
        for (bins, bin) in bins.iter_mut().zip(((bounds.centre() - centres.min) / width).to_array()) {
            let bin = &mut bins[(bin as usize).min(BINS - 1)];
            *bin = (bin.0.union(bounds), bin.1 + 1.0);
        }
    }
    let add = |sum: (Aabb, f32), bin: (Aabb, f32)| (sum.0.union(bin.0), sum.1 + bin.1);
    let mut best = (f32::INFINITY, None);
    for (axis, bins) in bins.iter().enumerate() {
        let mut above = *bins;
        for bin in (0..BINS - 1).rev() {
            above[bin] = add(above[bin], above[bin + 1]);
        }
        let mut below = bins[0];
        for bin in 1..BINS {
            let cost = below.0.half_area() * below.1 + above[bin].0.half_area() * above[bin].1;
            if below.1 > 0.0 && above[bin].1 > 0.0 && cost < best.0 {
                best = (cost, Some((axis, centres.min[axis] + width[axis] * bin as f32)));
            }
            below = add(below, bins[bin]);
        }
    }
    best.1
}
