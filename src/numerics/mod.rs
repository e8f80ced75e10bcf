//! Mathematics with no knowledge of machines.

mod bessel;
mod fft;
mod gmres;
mod householder;
mod matrix;
mod memo;
mod narrow_product;
mod quadrature;
mod simd;
mod sparse;
mod spherical_bessel;
mod stencil;
mod surface;
mod symmetric;
mod theta;

pub(crate) use bessel::ReducedBessel;
pub(crate) use fft::{forward_fft, forward_fft_each};
pub(crate) use gmres::{fixed_point, norm};
pub(crate) use householder::{Orthogonal, Tridiagonal};
pub(crate) use matrix::{Matrix, add_scaled, dot, scale, sum, transposed_product};
pub(crate) use memo::Memo;
pub(crate) use quadrature::{GaussRule, legendre_slopes, legendre_values};
pub(crate) use simd::{LANES, LaneArithmetic, Lanes, vectorised, with_lanes};
pub(crate) use sparse::{SparseCholesky, SparseEntries, SparsePattern};
pub(crate) use spherical_bessel::spherical_bessel;
pub(crate) use stencil::Stencil;
pub(crate) use surface::{Footprint, Patches, SurfaceFit};
pub(crate) use theta::Theta;

pub(crate) fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The entries of a symmetric matrix's lower triangle, row after row.
pub(crate) fn triangle_pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|row| (0..=row).map(move |column| (row, column)))
}

/// Where an entry or its mirror image stands among [`triangle_pairs`].
#[inline]
pub(crate) fn triangle_index(row: usize, column: usize) -> usize {
    row.max(column) * (row.max(column) + 1) / 2 + row.min(column)
}

/// Rounding can leave a loss of nothing just below zero; `max` would also hide a NaN.
pub(crate) fn non_negative(value: f64) -> f64 {
    if value <= 0.0 { 0.0 } else { value }
}

/// sin(x) / x.
pub(crate) fn sinc(x: f64) -> f64 {
    if x.abs() < 1e-8 { 1.0 } else { x.sin() / x }
}
