//! Ratios of the modified Bessel functions I_n and K_n on the rays z² = ±j|z|², where diffusion puts their argument.
//!
//! The functions themselves overflow at high orders and at large arguments. So each is held over its leading power
//! at z = 0, with its exponent apart, and leaves this module only as a ratio.

use std::f64::consts::{EULER_GAMMA, FRAC_PI_2, LN_2, TAU};
use std::sync::LazyLock;

use complex_bessel::{besseli_scaled, besselk_scaled};
use num_complex::Complex64;

/// Debye's expansion is used from this |√(n² + z²)|, where its terms give ten digits.
const DEBYE_FROM: f64 = 25.0;
const DEBYE_TERMS: usize = 9;
const NEGLIGIBLE_TERM: f64 = 1e-15;

/// I_n(z) · n! / (z/2)^n or K_n(z) · 2 (z/2)^n / (n − 1)!, both of which are 1 at z = 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ReducedBessel {
    mantissa: Complex64,
    exponent: Complex64,
    /// z f′(z) / f(z) of the unreduced function f.
    pub slope: Complex64,
}

impl ReducedBessel {
    /// I_n for `order` ≥ 1 and z² = j · `square`.
    pub fn growing(order: usize, square: f64) -> Self {
        match Regime::of(order, square) {
            Regime::Series => growing_series(order as f64, square / 4.0),
            Regime::Library => from_library(order, square, 1.0),
            Regime::Debye => debye(order, square, 1.0),
        }
    }

    /// K_n for `order` ≥ 1 and z² = j · `square`.
    pub fn decaying(order: usize, square: f64) -> Self {
        match Regime::of(order, square) {
            Regime::Series => decaying_series(order, square / 4.0),
            Regime::Library => from_library(order, square, -1.0),
            Regime::Debye => debye(order, square, -1.0),
        }
    }

    /// f(z₁) / f(z₂), where `self` is at z₁, `other` at z₂, and `log_power` is ±n ln(z₁ / z₂): plus for I, minus for K.
    pub fn ratio(&self, other: &Self, log_power: f64) -> Complex64 {
        let exponent = self.exponent - other.exponent + log_power;
        let scale = if exponent.im == 0.0 { exponent.re.exp().into() } else { exponent.exp() };
        self.mantissa / other.mantissa * scale
    }

    fn from_sums(order: f64, sum: Complex64, slope_sum: Complex64) -> Self {
        Self { mantissa: sum, exponent: Complex64::ZERO, slope: order + slope_sum / sum }
    }
}

enum Regime {
    Series,
    Library,
    Debye,
}

impl Regime {
    /// The series is the quickest, and is used for as long as it cancels no more than three digits.
    fn of(order: usize, square: f64) -> Self {
        let n = order as f64;
        if square.abs() <= 4.0 * n.max(4.0) {
            Self::Series
        } else if (n * n).hypot(square) < DEBYE_FROM * DEBYE_FROM {
            Self::Library
        } else {
            Self::Debye
        }
    }
}

fn times_j(value: Complex64, scale: f64) -> Complex64 {
    Complex64::new(-value.im * scale, value.re * scale)
}

/// The ascending series in z²/4 = j · `quarter`.
fn growing_series(n: f64, quarter: f64) -> ReducedBessel {
    let (mut term, mut sum, mut slope_sum, mut k) = (Complex64::ONE, Complex64::ONE, Complex64::ZERO, 0.0);
    while term.l1_norm() > NEGLIGIBLE_TERM {
        k += 1.0;
        term = times_j(term, quarter / (k * (n + k)));
        sum += term;
        slope_sum += 2.0 * k * term;
    }
    ReducedBessel::from_sums(n, sum, slope_sum)
}

/// The ascending series: n plain terms, then terms with a logarithm.
fn decaying_series(order: usize, quarter: f64) -> ReducedBessel {
    let n = order as f64;
    let (mut term, mut sum, mut slope_sum) = (Complex64::ONE, Complex64::ONE, Complex64::ZERO);
    for k in (1..order).map(|k| k as f64) {
        term = times_j(term, -quarter / (k * (n - k)));
        sum += term;
        slope_sum += 2.0 * k * term;
        if term.l1_norm() <= NEGLIGIBLE_TERM {
            return ReducedBessel::from_sums(-n, sum, slope_sum);
        }
    }
    term = times_j(term, -quarter / n);
    let digammas = (1..=order).map(|k| 1.0 / k as f64).sum::<f64>() - 2.0 * EULER_GAMMA;
    let (mut bracket, mut k) = (digammas - Complex64::new(quarter.abs().ln(), FRAC_PI_2.copysign(quarter)), 0.0);
    while term.l1_norm() > NEGLIGIBLE_TERM {
        sum += term * bracket;
        slope_sum += 2.0 * term * ((n + k) * bracket - 1.0);
        k += 1.0;
        term = times_j(term, quarter / (k * (n + k)));
        bracket += 1.0 / k + 1.0 / (n + k);
    }
    ReducedBessel::from_sums(-n, sum, slope_sum)
}

/// `sign` is 1 for I and −1 for K, here and below.
fn from_library(order: usize, square: f64, sign: f64) -> ReducedBessel {
    let (n, z) = (order as f64, Complex64::new(0.0, square).sqrt());
    let scaled = |n| if sign > 0.0 { besseli_scaled(n, z) } else { besselk_scaled(n, z) };
    let [value, next] = [n, n + 1.0].map(|n| scaled(n).expect("a moderate order and argument are in range"));
    let removed = if sign > 0.0 { z.re.into() } else { -z };
    ReducedBessel {
        mantissa: if sign > 0.0 { value } else { 2.0 * n * value },
        exponent: removed + sign * (log_factorial(order) - n * (z / 2.0).ln()),
        slope: n + sign * z * next / value,
    }
}

/// The expansion for large √(n² + z²), which is uniform in z / n.
fn debye(order: usize, square: f64, sign: f64) -> ReducedBessel {
    let (n, z_squared) = (order as f64, Complex64::new(0.0, square));
    let inverse_square = (n * n + z_squared).inv();
    let root = (n * n + z_squared).sqrt();
    let (p_squared, step) = (n * n * inverse_square, sign * root * inverse_square);
    // `falloff` is −s d/ds of `sum`, with s the root.
    let (mut sum, mut falloff, mut power) = (Complex64::ONE, Complex64::ZERO, Complex64::ONE);
    for (k, polynomial) in DEBYE_POLYNOMIALS.iter().enumerate().skip(1) {
        power *= step;
        let (mut value, mut weighted) = (Complex64::ZERO, Complex64::ZERO);
        for (i, coefficient) in polynomial[..=k].iter().enumerate().rev() {
            value = value * p_squared + coefficient;
            weighted = weighted * p_squared + coefficient * (k + 2 * i) as f64;
        }
        sum += value * power;
        falloff += weighted * power;
        if power.l1_norm() < 1e-12 {
            break;
        }
    }
    let constant = if sign > 0.0 { 1.0 / TAU.sqrt() } else { n * TAU.sqrt() };
    ReducedBessel {
        mantissa: constant * sum / root.sqrt(),
        exponent: sign * (root - n * ((n + root).ln() - LN_2) + log_factorial(order)),
        slope: sign * root - z_squared * inverse_square * (0.5 + falloff / sum),
    }
}

/// Row k holds Debye's u_k(p) / p^k in powers of p², from u_{k+1} = p²(1 − p²) u_k′ / 2 + ∫(1 − 5p²) u_k dp / 8.
static DEBYE_POLYNOMIALS: LazyLock<[[f64; DEBYE_TERMS]; DEBYE_TERMS]> = LazyLock::new(|| {
    let mut rows = [[0.0; DEBYE_TERMS]; DEBYE_TERMS];
    rows[0][0] = 1.0;
    for k in 0..DEBYE_TERMS - 1 {
        for i in 0..=k {
            let (power, coefficient) = ((k + 2 * i) as f64, rows[k][i]);
            rows[k + 1][i] += coefficient * (power / 2.0 + 1.0 / (8.0 * (power + 1.0)));
            rows[k + 1][i + 1] -= coefficient * (power / 2.0 + 5.0 / (8.0 * (power + 3.0)));
        }
    }
    rows
});

fn log_factorial(order: usize) -> f64 {
    let n = order as f64;
    if order < 25 {
        return (1..=order).map(|k| k as f64).product::<f64>().ln();
    }
    let stirling = (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * n * n)) / (n * n)) / n;
    (n + 0.5) * n.ln() - n + TAU.ln() / 2.0 + stirling
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The table spans every regime, and pairs of arguments that lie in different ones.
    #[test]
    fn ratios_and_slopes_match_high_precision_values() {
        let table = include_str!("../../tests/reference/bessel-ratios.csv");
        let rows: Vec<Vec<f64>> =
            table.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect();
        assert!(rows.len() > 100);
        for (row, sign) in rows.iter().flat_map(|row| [(row, 1.0), (row, -1.0)]) {
            let (order, squares) = (row[0] as usize, [row[1], row[2]].map(|z| sign * z * z));
            let [inner_i, outer_i] = squares.map(|square| ReducedBessel::growing(order, square));
            let [inner_k, outer_k] = squares.map(|square| ReducedBessel::decaying(order, square));
            let power = row[0] * (row[1] / row[2]).ln();
            let found = [inner_i.ratio(&outer_i, power), outer_k.ratio(&inner_k, power), outer_i.slope, inner_k.slope];
            for (found, parts) in found.iter().zip(row[3..].chunks(2)) {
                let expected = Complex64::new(parts[0], sign * parts[1]);
                assert!((found / expected - 1.0).norm() < 1e-9, "{:?}: {found} is not {expected}", &row[..3]);
            }
            // A hub's loss is this imaginary part alone, however small.
            assert!((outer_i.slope.im / (sign * row[8]) - 1.0).abs() < 1e-8, "{:?}", &row[..3]);
        }
    }
}
