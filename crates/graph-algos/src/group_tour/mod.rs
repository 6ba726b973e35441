//! Short tours through one vertex of every group: the generalized travelling salesman problem.
//!
//! The search anneals over ruin-and-recreate moves, in the manner of GLNS (Smith and Imeson) and of
//! string removal (Christiaens and Vanden Berghe). Every move is local and can be undone, so an
//! iteration costs the same however many groups there are.

mod anneal;
mod bound;
mod chain;
mod exact;
mod instance;
mod layers;
mod merge;
mod near_vertices;
mod neighbours;
mod problem;
mod random;
mod recreate;
mod recreation;
mod reshape;
mod ring;
mod rows;
mod search;
mod solve;
mod vertex_choice;

pub use problem::{GroupTour, TourError, TourProblem};
pub use search::TourSearch;
