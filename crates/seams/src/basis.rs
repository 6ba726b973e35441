//! Orthonormal sets of joint motions.

use mgp_cspace::{Config, dot};

pub(crate) fn add_scaled(sum: &mut [f64], vector: &[f64], scale: f64) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += scale * value);
}

/// Takes from `vector` its part along each of `basis`.
pub(crate) fn remove(basis: &[Config], vector: &mut [f64]) {
    basis.iter().for_each(|known| add_scaled(vector, known, -dot(known, vector)));
}

/// Adds the part of `vector` that `basis` lacks, if there is any, and returns that part's length.
pub(crate) fn extend(basis: &mut Vec<Config>, mut vector: Config) -> f64 {
    remove(basis, &mut vector);
    let length = dot(&vector, &vector).sqrt();
    if length > 1e-6 {
        basis.push(vector.iter().map(|value| value / length).collect());
    }
    length
}
