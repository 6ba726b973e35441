//! What to solve, and the answer.

/// Writes the costs from one vertex to each vertex of a group.
type RowCosts<'a> = &'a (dyn Fn(usize, usize, &mut [f64]) + Sync);

/// Groups of vertices, the costs between vertices, and the rules that a tour must keep.
#[derive(Clone, Copy)]
pub struct TourProblem<'a> {
    pub(super) groups: &'a [Vec<usize>],
    pub(super) cost: &'a (dyn Fn(usize, usize) -> f64 + Sync),
    pub(super) rows: Option<RowCosts<'a>>,
    pub(super) vertex_cost: Option<&'a (dyn Fn(usize) -> f64 + Sync)>,
    pub(super) twin: Option<&'a (dyn Fn(usize) -> Option<usize> + Sync)>,
    pub(super) open: bool,
    pub(super) start: Option<usize>,
    pub(super) precedence: &'a [(usize, usize)],
    pub(super) neighbours: Option<&'a [Vec<usize>]>,
}

/// One vertex of every group, in visiting order. A closed tour does not repeat its first stop.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GroupTour {
    /// The group of each stop.
    pub order: Vec<usize>,
    /// The vertex of each stop.
    pub vertices: Vec<usize>,
    /// The sum of the costs of and between stops, with the way back if the tour is closed.
    pub cost: f64,
}

/// Why a [`TourProblem`] has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TourError {
    /// A group has no vertex.
    #[error("group {0} has no vertex")]
    EmptyGroup(usize),
    /// The start, a precedence or a neighbour list names a group that does not exist.
    #[error("there is no group {0}")]
    UnknownGroup(usize),
    /// The neighbour lists are not one for each group.
    #[error("each group needs one list of neighbours")]
    NeighbourCount,
    /// The precedences form a cycle, or put a group before the start.
    #[error("no order keeps every precedence")]
    ImpossiblePrecedence,
    /// A given order misses or repeats a group, or breaks the start or a precedence.
    #[error("the given order must hold each group once, and keep the start and every precedence")]
    InvalidOrder,
}

impl<'a> TourProblem<'a> {
    /// A closed tour that may start anywhere.
    ///
    /// `groups` hold vertex ids of the caller's choosing. `cost` must not be negative, and must be symmetric
    /// unless the problem is [`directed`](Self::directed). It need not be a metric,
    /// and an infinite cost counts as a very large one.
    pub fn new(groups: &'a [Vec<usize>], cost: &'a (dyn Fn(usize, usize) -> f64 + Sync)) -> Self {
        Self {
            groups,
            cost,
            rows: None,
            vertex_cost: None,
            twin: None,
            open: false,
            start: None,
            precedence: &[],
            neighbours: None,
        }
    }

    /// Charges for each stop what its vertex costs, which must be finite and not negative.
    pub fn with_vertex_costs(self, vertex_cost: &'a (dyn Fn(usize) -> f64 + Sync)) -> Self {
        Self { vertex_cost: Some(vertex_cost), ..self }
    }

    /// Makes each vertex a passage: `cost(a, b)` leads from the exit of `a` to the entry of `b`. A closed tour
    /// of one group then pays `cost(a, a)`.
    ///
    /// `twin` gives the vertex of the same group that is the same passage backwards: `None` if it runs one way
    /// only, and the vertex itself for a point. The search expects `cost(a, b)` to be `cost(twin(b), twin(a))`,
    /// but only its speed rests on that.
    pub fn directed(self, twin: &'a (dyn Fn(usize) -> Option<usize> + Sync)) -> Self {
        Self { twin: Some(twin), ..self }
    }

    /// Sets whether the tour ends at its last stop, without the way back.
    pub fn open(self, open: bool) -> Self {
        Self { open, ..self }
    }

    /// Makes `group` the first stop.
    pub fn starting_at(self, group: usize) -> Self {
        Self { start: Some(group), ..self }
    }

    /// Makes the first group of each pair come before the second.
    pub fn with_precedence(self, precedence: &'a [(usize, usize)]) -> Self {
        Self { precedence, ..self }
    }

    /// Lists, for each group, the groups most likely to be next to it, nearest first. About ten are
    /// enough. Without them, each search takes quadratic time to find its own.
    pub fn with_neighbours(self, neighbours: &'a [Vec<usize>]) -> Self {
        Self { neighbours: Some(neighbours), ..self }
    }

    /// A quicker way to many costs: `rows(from, group, costs)` writes those from the vertex `from` to each of
    /// another group's, in order. They must be finite, and what `cost` gives. A [`directed`](Self::directed) problem ignores it.
    pub fn with_rows(self, rows: RowCosts<'a>) -> Self {
        Self { rows: Some(rows), ..self }
    }
}
