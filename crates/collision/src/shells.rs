//! Finds the connected parts of a mesh, and the closed shells among them.

use glam::DVec3;

use crate::aabb::Aabb;
use crate::bvh::Node;

/// The shell of a triangle that bounds no solid.
pub(crate) const OPEN: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Shell {
    pub min: DVec3,
    pub max: DVec3,
    /// Whether, without its copies, it crosses every edge as often one way as the other. Mixed winding spoils
    /// that, and so does a wall between two pieces.
    pub is_balanced: bool,
}

impl Shell {
    pub fn size(&self) -> f64 {
        self.min.distance(self.max)
    }
}

pub(crate) struct Shells {
    /// Each triangle's shell, or `OPEN`.
    pub of_triangle: Vec<u32>,
    /// Whether each triangle repeats an earlier one.
    pub is_copy: Vec<bool>,
    pub all: Vec<Shell>,
    pub by_place: Node<Shell>,
}

/// Three vertices of each connected part: its first, and the two ends of its longest extent along an axis.
pub(crate) fn connected_parts(vertices: &[DVec3], triangles: &[[u32; 3]]) -> Vec<[u32; 3]> {
    let mut sets = DisjointSets::new(vertices.len());
    for &[a, b, c] in triangles {
        sets.join(a, b);
        sets.join(a, c);
    }
    let along = |vertex: u32, axis: usize| vertices[vertex as usize][axis];
    let (mut parts, mut part_of) = (Vec::<(u32, [[u32; 2]; 3])>::new(), vec![0u32; vertices.len()]);
    for vertex in 0..vertices.len() as u32 {
        let root = sets.root(vertex);
        if root == vertex {
            part_of[vertex as usize] = parts.len() as u32;
            parts.push((vertex, [[vertex; 2]; 3]));
        }
        for (axis, [low, high]) in parts[part_of[root as usize] as usize].1.iter_mut().enumerate() {
            if along(vertex, axis) < along(*low, axis) {
                *low = vertex;
            } else if along(vertex, axis) > along(*high, axis) {
                *high = vertex;
            }
        }
    }
    let chosen = |(first, ends): (u32, [[u32; 2]; 3])| {
        let size = DVec3::from([0, 1, 2].map(|axis| along(ends[axis][1], axis) - along(ends[axis][0], axis)));
        let [low, high] = ends[size.max_position()];
        [first, low, high]
    };
    parts.into_iter().map(chosen).collect()
}

pub(crate) fn closed_shells(vertices: &[DVec3], triangles: &[[u32; 3]]) -> Shells {
    let edges = Edges::new(vertices.len(), triangles);
    let mut kept: Vec<bool> = triangles.iter().map(has_three_corners).collect();
    let copies = find_copies(triangles, &edges);
    copies.iter().for_each(|&(copy, _)| kept[copy] = false);
    peel_open_borders(&edges, &mut kept);
    let ((mut of_triangle, mut all), mut is_copy) = (classify(&edges, &kept), vec![false; kept.len()]);
    for (corners, &shell) in triangles.iter().zip(&of_triangle).filter(|&(_, &shell)| shell != OPEN) {
        let Shell { min, max, .. } = &mut all[shell as usize];
        for &corner in corners {
            (*min, *max) = (min.min(vertices[corner as usize]), max.max(vertices[corner as usize]));
        }
    }
    for (copy, original) in copies {
        (of_triangle[copy], is_copy[copy]) = (of_triangle[original], true);
    }
    let by_place =
        Node::of_leaves(all.clone(), |shell| Aabb::around([shell.min.as_vec3a(), shell.max.as_vec3a()]));
    Shells { of_triangle, is_copy, all, by_place }
}

fn has_three_corners(&[a, b, c]: &[u32; 3]) -> bool {
    a != b && b != c && c != a
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, Default)]
struct Side {
    upper_vertex: u32,
    triangle: u32,
    /// Whether the triangle runs from the lower vertex to the upper.
    rising: bool,
}

/// Every side, sorted by its lower vertex and then its upper.
struct Edges {
    starts: Vec<u32>,
    sides: Vec<Side>,
}

impl Edges {
    fn new(vertices: usize, triangles: &[[u32; 3]]) -> Self {
        let triangles = || triangles.iter().zip(0..).filter(|(corners, _)| has_three_corners(corners));
        let mut starts = vec![0u32; vertices + 1];
        for (corners, _) in triangles() {
            sides_of(corners).iter().for_each(|&(a, b)| starts[a.min(b) as usize] += 1);
        }
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut sides = vec![Side::default(); starts[starts.len() - 1] as usize];
        for (corners, triangle) in triangles() {
            for (a, b) in sides_of(corners) {
                let start = &mut starts[a.min(b) as usize];
                *start -= 1;
                sides[*start as usize] = Side { upper_vertex: a.max(b), triangle, rising: a < b };
            }
        }
        for range in starts.windows(2) {
            sides[range[0] as usize..range[1] as usize].sort_unstable_by_key(|side| side.upper_vertex);
        }
        Self { starts, sides }
    }

    fn rising_from(&self, lower: usize) -> &[Side] {
        &self.sides[self.starts[lower] as usize..self.starts[lower + 1] as usize]
    }

    /// The sides of each edge.
    fn all(&self) -> impl Iterator<Item = &[Side]> {
        let edges = |lower| self.rising_from(lower).chunk_by(|a, b| a.upper_vertex == b.upper_vertex);
        (0..self.starts.len() - 1).flat_map(edges)
    }
}

fn sides_of(&[a, b, c]: &[u32; 3]) -> [(u32, u32); 3] {
    [(a, b), (b, c), (c, a)]
}

/// Each triangle that repeats an earlier one, facing either way, and that one.
fn find_copies(triangles: &[[u32; 3]], edges: &Edges) -> Vec<(usize, usize)> {
    // Triangles on one edge differ in their third corner alone.
    let third =
        |side: &Side| triangles[side.triangle as usize].iter().fold(0, |mixed, corner| mixed ^ corner);
    let (mut found, mut sorted) = (Vec::new(), Vec::new());
    for sides in edges
        .all()
        .filter(|sides| sides.len() > 2 || (sides.len() == 2 && third(&sides[0]) == third(&sides[1])))
    {
        sorted.clear();
        sorted.extend_from_slice(sides);
        sorted.sort_unstable_by_key(|side| (third(side), side.triangle));
        for copies in sorted.chunk_by(|a, b| third(a) == third(b)) {
            found
                .extend(copies[1..].iter().map(|copy| (copy.triangle as usize, copies[0].triangle as usize)));
        }
    }
    found
}

/// Eats sheets and flaps away from their free edges, which leaves only what is closed.
fn peel_open_borders(edges: &Edges, kept: &mut [bool]) {
    // For each edge, how many triangles are left on it, and their numbers mixed: the last one's is then known.
    let (mut left, mut border) = (Vec::<(u32, u32)>::new(), Vec::new());
    let mut edges_of = vec![([0; 3], 0); kept.len()];
    for sides in edges.all() {
        let (mut count, mut mixed) = (0, 0);
        for side in sides.iter().filter(|side| kept[side.triangle as usize]) {
            let (numbers, known) = &mut edges_of[side.triangle as usize];
            numbers[*known as usize] = left.len() as u32;
            (*known, count, mixed) = (*known + 1u8, count + 1, mixed ^ side.triangle);
        }
        border.extend((count == 1).then_some(mixed));
        left.push((count, mixed));
    }
    while let Some(triangle) = border.pop() {
        if std::mem::take(&mut kept[triangle as usize]) {
            for edge in edges_of[triangle as usize].0 {
                let (count, mixed) = &mut left[edge as usize];
                (*count, *mixed) = (*count - 1, *mixed ^ triangle);
                border.extend((*count == 1).then_some(*mixed));
            }
        }
    }
}

/// Each triangle's shell, and the shells, which have no bounds yet.
fn classify(edges: &Edges, kept: &[bool]) -> (Vec<u32>, Vec<Shell>) {
    let mut sets = DisjointSets::new(kept.len());
    let mut flaws = Vec::new();
    for sides in edges.all() {
        let mut sides = sides.iter().filter(|side| kept[side.triangle as usize]).peekable();
        let Some(first) = sides.peek().map(|side| side.triangle) else { continue };
        let mut balance = 0i32;
        for side in sides {
            sets.join(first, side.triangle);
            balance += if side.rising { 1 } else { -1 };
        }
        if balance != 0 {
            flaws.push(first);
        }
    }
    let (mut of_triangle, mut shells) = (vec![OPEN; kept.len()], Vec::new());
    for triangle in (0..kept.len()).filter(|&triangle| kept[triangle]) {
        let root = sets.root(triangle as u32) as usize;
        if root == triangle {
            of_triangle[root] = shells.len() as u32;
            shells.push(Shell { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY, is_balanced: true });
        }
        of_triangle[triangle] = of_triangle[root];
    }
    for triangle in flaws {
        shells[of_triangle[triangle as usize] as usize].is_balanced = false;
    }
    (of_triangle, shells)
}

/// Union-find in which a set's root is its least member.
struct DisjointSets(Vec<u32>);

impl DisjointSets {
    fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
