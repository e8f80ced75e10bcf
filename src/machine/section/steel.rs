//! Isotropic steel without hysteresis, from a B-H table.

use crate::machine::MU0;

/// H in A/m and B in T of M270-35A sheet, as tabulated in the material library of Pyleecan 1.3.8.
const GENERIC: [(f64, f64); 18] = [
    (30.0, 0.1),
    (39.6, 0.2),
    (46.0, 0.3),
    (52.0, 0.4),
    (58.2, 0.5),
    (65.2, 0.6),
    (73.3, 0.7),
    (83.1, 0.8),
    (95.5, 0.9),
    (112.0, 1.0),
    (136.0, 1.1),
    (178.0, 1.2),
    (272.0, 1.3),
    (596.0, 1.4),
    (1700.0, 1.5),
    (3880.0, 1.6),
    (7160.0, 1.7),
    (11600.0, 1.8),
];

/// The saturation polarisation of cobalt iron, which no steel exceeds, in tesla.
const HIGHEST_SATURATION: f64 = 2.4;
/// From this field on, in A/m, the curve is a straight line with the slope of free space.
const FULLY_SATURATED: f64 = 1e7;

/// μ0 H against B, as a rising curve of cubic pieces with a continuous slope.
#[derive(Debug, Clone)]
pub(crate) struct Steel {
    knots: Vec<f64>,
    /// In powers of B less the piece's knot.
    pieces: Vec<[f64; 4]>,
    /// Where the table ended, if that was too early to tell where the steel saturates.
    pub guessed_above: Option<f64>,
    stacking_factor: f64,
}

/// Relative to free space.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reluctivity {
    /// μ0 H / B.
    pub apparent: f64,
    /// μ0 dH/dB.
    pub differential: f64,
}

impl Steel {
    pub const GENERIC_TABLE: &[(f64, f64)] = &GENERIC;

    /// `table` holds (H, B), both positive and strictly rising. Air fills what the stacking factor leaves.
    pub fn new(table: &[(f64, f64)], saturation_polarization: Option<f64>, stacking_factor: f64) -> Self {
        // Data sheets go on to 5 or 10 kA/m, which is well past the knee.
        const PAST_THE_KNEE: f64 = 5e3;
        let stacked = |(h, b): (f64, f64)| (stacking_factor * b + (1.0 - stacking_factor) * MU0 * h, MU0 * h);
        let (&last, earlier) = table.split_last().expect("a table has points");
        let origin = (0.0, 0.0);
        let beyond = approach_to_saturation(*earlier.last().unwrap_or(&origin), last, saturation_polarization);
        let points: Vec<_> = [&[origin], table, &beyond].concat().into_iter().map(stacked).collect();
        Self {
            knots: points.iter().map(|point| point.0).collect(),
            pieces: monotone_cubic(&points),
            stacking_factor,
            guessed_above: (last.0 < PAST_THE_KNEE && saturation_polarization.is_none()).then_some(stacked(last).0),
        }
    }

    pub fn reluctivity(&self, flux_density: f64) -> Reluctivity {
        self.reluctivity_near(flux_density, &mut 0)
    }

    /// `hint` is the piece of the curve to try first, and is left at the one that holds.
    #[inline(always)]
    pub fn reluctivity_near(&self, flux_density: f64, hint: &mut u32) -> Reluctivity {
        if !matches!(self.knots[*hint as usize..], [from, to, ..] if (from..to).contains(&flux_density)) {
            *hint = self.knots.partition_point(|&knot| knot <= flux_density).saturating_sub(1) as u32;
        }
        let piece = *hint as usize;
        let ([c0, c1, c2, c3], x) = (self.pieces[piece], flux_density - self.knots[piece]);
        let secant = c1 + x * (c2 + x * c3);
        Reluctivity {
            apparent: if piece == 0 { secant } else { (c0 + x * secant) / flux_density },
            differential: c1 + x * (2.0 * c2 + 3.0 * x * c3),
        }
    }

    /// The relative permeability across the sheets of a stack that has this one along them: steel and air in series.
    pub fn axial_permeability(&self, along_sheets: f64) -> f64 {
        let (steel, air) = (self.stacking_factor, 1.0 - self.stacking_factor);
        (steel * steel / (along_sheets - air) + air).recip()
    }

    /// (H, B) along the whole curve, closely enough for another program to interpolate.
    pub fn sampled(&self) -> Vec<(f64, f64)> {
        let within = |pair: &[f64]| [0.0, 0.25, 0.5, 0.75].map(|share| pair[0] + share * (pair[1] - pair[0]));
        self.knots.windows(2).flat_map(within).map(|b| (self.reluctivity(b).apparent * b / MU0, b)).collect()
    }
}

/// Points past a table's end. The polarisation J = B − μ0 H follows the Fröhlich-Kennelly law, in which H/J is
/// linear in H, through the last two points; a given saturation polarisation replaces that law's own limit.
fn approach_to_saturation(before: (f64, f64), last: (f64, f64), saturation: Option<f64>) -> Vec<(f64, f64)> {
    let [(h0, j0), (h1, j1)] = [before, last].map(|(h, b)| (h, b - MU0 * h));
    let secant = (j1 - j0) / (h1 - h0);
    let bend = if j0 > 0.0 { (j1 / h1 * h0 / j0).min(1.0) } else { 1.0 };
    let fitted = (h1 - h0) * j1 / (h1 * (1.0 - bend));
    let rise = saturation.unwrap_or(fitted.min(HIGHEST_SATURATION.max(1.05 * j1))) - j1;
    let mut points = Vec::new();
    if secant > 0.0 && rise > 0.0 {
        let scale = rise / (secant * bend);
        let mut step = 0.1 * scale.min(h1);
        while step < FULLY_SATURATED {
            points.push((h1 + step, j1 + rise * step / (step + scale) + MU0 * (h1 + step)));
            step *= 1.6;
        }
    }
    let (h, b) = points.last().copied().unwrap_or(last);
    points.push((h + FULLY_SATURATED, b + MU0 * FULLY_SATURATED));
    points
}

/// Hermite pieces whose slopes are weighted harmonic means of the secants, which keeps the curve rising.
/// The last piece is the straight line on from the last point.
fn monotone_cubic(points: &[(f64, f64)]) -> Vec<[f64; 4]> {
    let spans: Vec<_> = points.windows(2).map(|p| (p[1].0 - p[0].0, (p[1].1 - p[0].1) / (p[1].0 - p[0].0))).collect();
    let slope = |knot: usize| {
        let ((left, left_secant), (right, right_secant)) = (spans[knot.max(1) - 1], spans[knot.min(spans.len() - 1)]);
        3.0 * (left + right) / ((left + 2.0 * right) / left_secant + (2.0 * left + right) / right_secant)
    };
    let piece = |(knot, &(_, value)): (usize, &(f64, f64))| match spans.get(knot) {
        Some(&(width, secant)) => {
            let (start, end) = (slope(knot), slope(knot + 1));
            [value, start, (3.0 * secant - 2.0 * start - end) / width, (start + end - 2.0 * secant) / (width * width)]
        }
        None => [value, slope(knot), 0.0, 0.0],
    };
    points.iter().enumerate().map(piece).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_meets_its_table_rises_and_ends_as_free_space() {
        let steel = Steel::new(&GENERIC, None, 1.0);
        for (h, b) in GENERIC {
            assert!((steel.reluctivity(b).apparent * b / (MU0 * h) - 1.0).abs() < 1e-12);
        }
        assert!((0..5000).all(|step| (1e-5..1.001).contains(&steel.reluctivity(f64::from(step) * 1e-3).differential)));
        let polarization = 20.0 * (1.0 - steel.reluctivity(20.0).apparent);
        assert!((1.9..2.05).contains(&polarization), "{polarization}");
        assert!((steel.reluctivity(40.0).differential - 1.0).abs() < 1e-9);
    }

    #[test]
    fn a_short_table_of_a_froehlich_material_is_extended_to_the_true_curve() {
        let law = |h: f64| (h, h / (200.0 + h / 2.0) + MU0 * h);
        let steel = Steel::new(&[100.0, 500.0, 2000.0].map(law), None, 1.0);
        for (h, b) in [5e3, 5e4, 5e5].map(law) {
            assert!((steel.reluctivity(b).apparent * b / (MU0 * h) - 1.0).abs() < 0.01, "{h} A/m");
        }
    }
}
