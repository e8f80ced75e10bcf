//! The Neumann modes of one piece's cross-section, `finite_element.md` (2), by the Rayleigh-Ritz method.
//!
//! The functions are products of Legendre polynomials over the piece's bounding box. The condition on the boundary is
//! the natural one, so they need not fit the outline, and the piece needs no mesh.

use super::PointLoads;
use crate::geometry::{Point, cross, dot, unit};
use crate::machine::{MagnetFrame, SectionMagnet};
use crate::numerics::{GaussRule, Matrix, legendre_slopes, legendre_values};

const MOST_DEGREES: f64 = 96.0;
const MOST_FUNCTIONS: f64 = 440.0;
const LEAST_SHARE: f64 = 1e-3;
/// A polynomial that nearly vanishes on the piece gets this much mass and a high wave number, which makes it harmless.
const REGULARISATION: f64 = 1e-8;
/// Quadrature points for each degree. The loads are taken at those points, so they are denser than Gauss's rule needs.
/// They sample the mesh's error too, which makes the loss rough in the dimensions, so `fine` has twice as many.
const POINTS_PER_DEGREE: f64 = 2.0;
const MOST_PANELS: usize = 8;

#[derive(Debug)]
pub(crate) struct PieceModes {
    /// Rising. The constant, which carries no current, is left out.
    pub kappa_squared: Vec<f64>,
    /// The share of each mode's squared gradient that lies across the magnet's width.
    pub share_across: Vec<f64>,
    /// Anticlockwise, in short steps.
    boundary: Vec<Point>,
    quadrature: Vec<(Point, f64)>,
    of_cuts: MagnetFrame,
    polynomials: Polynomials,
    /// The modes, one to a row, with unit ∫φ².
    vectors: Matrix,
}

#[derive(Debug)]
struct Polynomials {
    frame: MagnetFrame,
    centre: Point,
    half_size: Point,
    degrees: [usize; 2],
    /// How far the last polynomial along each axis counts, from 0 to 1. The loss then has no jump where a degree steps.
    last_shares: [f64; 2],
}

impl PieceModes {
    /// Of each of `count` equal widths. `depth` is how far the magnet lies from the slots, which sets the shortest
    /// wave in it; `fineness` is 1 at standard accuracy.
    pub fn of_magnet(magnet: &SectionMagnet, count: usize, depth: f64, fineness: f64) -> Vec<Self> {
        let frame = magnet.frame();
        let step = (magnet.outline.perimeter() / 200.0).min(depth / 3.0).max(magnet.outline.perimeter() / 1000.0);
        let points = magnet.outline.0.iter().flat_map(|edge| {
            let steps = (edge.length() / step).ceil().max(1.0);
            (0..steps as usize).map(move |index| frame.local(edge.at(index as f64 / steps)))
        });
        let polygon: Vec<_> = points.collect();
        let corners: Vec<_> = magnet.outline.0.iter().map(|edge| frame.local(edge.from).re).collect();
        let [low, high] = bounds(&polygon).map(|corner| corner.re);
        let cut = |index: usize| low + (high - low) * index as f64 / count as f64;
        let piece = |index: usize| {
            let strip = clipped(&clipped(&polygon, cut(index), 1.0), cut(index + 1), -1.0);
            Self::new(frame, &subdivided(&strip, step), &corners, depth, fineness)
        };
        (0..count).map(piece).collect()
    }

    /// `polygon` and `corners` are in the frame's coordinates.
    fn new(frame: MagnetFrame, polygon: &[Point], corners: &[f64], depth: f64, fineness: f64) -> Self {
        let mut boundary: Vec<_> = polygon.iter().map(|&local| frame.place(local)).collect();
        if sides(&boundary).map(|(from, to)| cross(from, to)).sum::<f64>() < 0.0 {
            boundary.reverse();
        }
        let polynomials = Polynomials::round(&boundary, frame, depth, fineness);
        let per_degree = POINTS_PER_DEGREE * fineness.max(1.0).powi(2);
        let quadrature = quadrature(frame, polygon, corners, polynomials.degrees.map(|own| per_degree * own as f64));
        let (points, weights): (Vec<_>, Vec<_>) = quadrature.iter().copied().unzip();
        let [across, through] = polynomials.slopes(&points, frame).map(|slopes| slopes.weighted_gram(&weights));
        let (mut mass, mut stiffness) = (polynomials.values(&points).weighted_gram(&weights), through);
        stiffness.add_scaled(1.0, &across);
        let (area, steepest) = (mass[(0, 0)], (1..mass.rows()).map(|own| stiffness[(own, own)]).fold(0.0, f64::max));
        for own in 1..mass.rows() {
            // A heavier function takes less of the field, and leaves the others as they would be without it.
            let share = polynomials.share(own);
            mass[(own, own)] = mass[(own, own)] / share + REGULARISATION * area;
            stiffness[(own, own)] = stiffness[(own, own)] / share + 10.0 * REGULARISATION * steepest;
        }
        let (values, vectors) = stiffness.generalised_eigen(&mass);
        let (kappa_squared, vectors) = (values[1..].to_vec(), vectors.select_rows(1..values.len()));
        let weighted = vectors.times(&across);
        let share = |(mode, own): (usize, &f64)| {
            (crate::numerics::dot(weighted.row(mode), vectors.row(mode)) / own).clamp(0.0, 1.0)
        };
        Self {
            share_across: kappa_squared.iter().enumerate().map(share).collect(),
            kappa_squared,
            boundary,
            quadrature,
            of_cuts: frame,
            polynomials,
            vectors,
        }
    }

    pub fn area(&self) -> f64 {
        self.quadrature.iter().map(|point| point.1).sum()
    }

    /// Covers the piece, for a picture, with at least so many cells in each direction.
    pub fn triangles(&self, cells: usize) -> Vec<[Point; 3]> {
        let polygon: Vec<_> = self.boundary.iter().map(|&point| self.of_cuts.local(point)).collect();
        let ([low, high], strips) = (bounds(&polygon), cells.max(2 * self.polynomials.degrees[0]));
        let (mut triangles, inset) = (Vec::new(), 1e-6);
        for strip in 0..strips {
            let sides =
                [inset, 1.0 - inset].map(|side| low.re + (high.re - low.re) * (strip as f64 + side) / strips as f64);
            let [left, right] = sides.map(|u| ends_at(&polygon, u));
            for (left, right) in left.as_chunks::<2>().0.iter().zip(right.as_chunks::<2>().0) {
                let corner = |side: usize, row: usize| {
                    let ends = [left, right][side];
                    self.of_cuts
                        .place(Point::new(sides[side], ends[0] + (ends[1] - ends[0]) * row as f64 / cells as f64))
                };
                triangles.extend((0..cells).flat_map(|row| {
                    [0, 1].map(|side| [corner(0, row), corner(1, row + 1), corner(side, row + 1 - side)])
                }));
            }
        }
        triangles
    }

    pub fn values(&self, points: &[Point]) -> Matrix {
        self.vectors.times(&self.polynomials.values(points))
    }

    /// In two directions at right angles.
    pub fn slopes(&self, points: &[Point]) -> [Matrix; 2] {
        self.polynomials.slopes(points, self.polynomials.frame).map(|slopes| self.vectors.times(&slopes))
    }

    /// An axial current density of φ.
    pub fn currents(&self) -> PointLoads {
        let (points, weights): (Vec<_>, Vec<_>) = self.quadrature.iter().copied().unzip();
        PointLoads { loads: self.values(&points).scaled_columns(&weights), points }
    }

    /// The flux of ẑ × ∇φ out of each step of the boundary, but for its sign.
    pub fn charges(&self) -> PointLoads {
        let (values, count) = (self.values(&self.boundary), self.boundary.len());
        PointLoads {
            points: sides(&self.boundary).map(|(from, to)| (from + to) / 2.0).collect(),
            loads: Matrix::from_fn(values.rows(), count, |mode, step| {
                values[(mode, (step + 1) % count)] - values[(mode, step)]
            }),
        }
    }
}

impl Polynomials {
    /// In the cuts' own coordinates, unless the piece fills its box much better in polar ones.
    fn round(boundary: &[Point], of_cuts: MagnetFrame, depth: f64, fineness: f64) -> Self {
        let middle = boundary.iter().sum::<Point>() / boundary.len() as f64;
        let extent = |frame: MagnetFrame| bounds(&boundary.iter().map(|&point| frame.local(point)).collect::<Vec<_>>());
        let room = |frame: MagnetFrame| {
            let [low, high] = extent(frame);
            (high - low).re * (high - low).im
        };
        let polar = MagnetFrame::Polar { centre: middle };
        let frame = if room(polar) < 0.7 * room(of_cuts) { polar } else { of_cuts };
        let [low, high] = extent(frame);
        let degree = |length: f64, gradient: Point| {
            // A layer at each end, and waves as far as this direction runs along the air gap.
            let (depths, along_gap) = (length / depth, cross(unit(middle), unit(gradient)).abs());
            (2.0 + fineness * (0.7 + 1.5 * depths.sqrt() + along_gap * depths)).clamp(3.0, MOST_DEGREES)
        };
        let [across, through] = frame.gradients(middle);
        let wanted = [degree((high - low).re, across), degree((high - low).im, through)];
        let counts = wanted.map(|own| (own * (MOST_FUNCTIONS / (wanted[0] * wanted[1])).min(1.0).sqrt()).max(3.0));
        Self {
            frame,
            centre: (low + high) / 2.0,
            half_size: (high - low) / 2.0,
            degrees: counts.map(|own| own.ceil() as usize),
            last_shares: counts.map(|own| (own + 1.0 - own.ceil()).max(LEAST_SHARE)),
        }
    }

    /// How far a function counts.
    fn share(&self, function: usize) -> f64 {
        let along = [function / self.degrees[1], function % self.degrees[1]];
        (0..2).filter(|&axis| along[axis] + 1 == self.degrees[axis]).map(|axis| self.last_shares[axis]).product()
    }

    /// A function's row holds the products of `first` and `second` at each point.
    fn products(&self, first: &Matrix, second: &Matrix) -> Matrix {
        let mut products = Matrix::zeros(first.rows() * second.rows(), first.columns());
        products.for_rows(0.., |row, function: usize| {
            row.copy_from_slice(first.row(function / second.rows()));
            crate::numerics::scale(row, second.row(function % second.rows()));
        });
        products
    }

    /// The normalised polynomials along one axis, or their slopes: one to a row.
    fn along(&self, axis: usize, points: &[Point], as_slopes: bool) -> Matrix {
        let part = |point: Point| [point.re, point.im][axis];
        let (mut table, half) = (Matrix::zeros(self.degrees[axis], points.len()), part(self.half_size));
        for (column, &point) in points.iter().enumerate() {
            let x = part(self.frame.local(point) - self.centre) / half;
            let values = legendre_values(x).zip(legendre_slopes(x)).take(table.rows());
            for (degree, (value, slope)) in values.enumerate() {
                table[(degree, column)] =
                    ((2 * degree + 1) as f64).sqrt() * if as_slopes { slope / half } else { value };
            }
        }
        table
    }

    fn values(&self, points: &[Point]) -> Matrix {
        self.products(&self.along(0, points, false), &self.along(1, points, false))
    }

    /// Along the u and the v of a frame.
    fn slopes(&self, points: &[Point], frame: MagnetFrame) -> [Matrix; 2] {
        let own =
            [0, 1].map(|axis| self.products(&self.along(0, points, axis == 0), &self.along(1, points, axis == 1)));
        [0, 1].map(|wanted| {
            let mut slopes = Matrix::zeros(own[0].rows(), points.len());
            for (axis, own) in own.iter().enumerate() {
                let share =
                    |&point: &Point| dot(self.frame.gradients(point)[axis], unit(frame.gradients(point)[wanted]));
                slopes.add_scaled(1.0, &own.scaled_columns(&points.iter().map(share).collect::<Vec<_>>()));
            }
            slopes
        })
    }
}

/// Gauss's rule along lines of constant u, which are themselves at Gauss's points between the corners. `counts`
/// are about the points along u and along v.
fn quadrature(frame: MagnetFrame, polygon: &[Point], corners: &[f64], counts: [f64; 2]) -> Vec<(Point, f64)> {
    let [low, high] = bounds(polygon).map(|corner| corner.re);
    let narrowest = 0.01 * (high - low);
    let mut stops: Vec<_> =
        corners.iter().copied().filter(|own| (low + narrowest..high - narrowest).contains(own)).collect();
    stops.extend([low, high]);
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|later, kept| *later - *kept < narrowest);
    if stops.len() > MOST_PANELS + 1 {
        stops = (0..=MOST_PANELS).map(|panel| low + (high - low) * panel as f64 / MOST_PANELS as f64).collect();
    }
    let (along_line, mut points) = (GaussRule::with_points(counts[1] as usize + 1), Vec::new());
    for panel in stops.windows(2) {
        let share = ((panel[1] - panel[0]) / (high - low)).sqrt();
        let lines = GaussRule::with_points((share * counts[0]) as usize + 2);
        for (u, width) in lines.over(panel[0], panel[1]) {
            let ends = ends_at(polygon, u);
            for (v, height) in ends.as_chunks().0.iter().flat_map(|&[from, to]| along_line.over(from, to)) {
                let place = frame.place(Point::new(u, v));
                points.push((place, width * height / frame.gradients(place)[0].norm()));
            }
        }
    }
    points
}

/// The v at which the line of this u enters and leaves the polygon, rising.
fn ends_at(polygon: &[Point], u: f64) -> Vec<f64> {
    let crossing = sides(polygon).filter(|(from, to)| (from.re > u) != (to.re > u));
    let mut ends: Vec<_> =
        crossing.map(|(from, to)| from.im + (to.im - from.im) * (u - from.re) / (to.re - from.re)).collect();
    ends.sort_by(f64::total_cmp);
    ends
}

fn sides(polygon: &[Point]) -> impl Iterator<Item = (Point, Point)> + '_ {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

fn bounds(points: &[Point]) -> [Point; 2] {
    [f64::min, f64::max].map(|pick| {
        points.iter().copied().reduce(|a, b| Point::new(pick(a.re, b.re), pick(a.im, b.im))).unwrap_or_default()
    })
}

/// The part on one side of the line u = `at` (Sutherland and Hodgman 1974).
fn clipped(polygon: &[Point], at: f64, side: f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (from, to) in sides(polygon) {
        let [here, there] = [from, to].map(|point| side * (point.re - at));
        kept.extend((here >= 0.0).then_some(from));
        kept.extend((here * there < 0.0).then(|| from + (to - from) * (here / (here - there))));
    }
    kept
}

fn subdivided(polygon: &[Point], step: f64) -> Vec<Point> {
    let points = sides(polygon).flat_map(|(from, to)| {
        let steps = ((to - from).norm() / (1.5 * step)).ceil().max(1.0);
        (0..steps as usize).map(move |index| from + (to - from) * (index as f64 / steps))
    });
    points.collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::geometry::{Edge, Outline};
    use crate::machine::MagnetProperties;

    fn pieces(outline: Outline, count: usize) -> Vec<PieceModes> {
        let properties = MagnetProperties { remanence: 1.0, relative_permeability: 1.0, conductivity: 1.0 };
        let direction = Some(Point::cis(0.4));
        let magnet =
            SectionMagnet { name: String::new(), outline, direction, is_cut_by_angle: false, material: 0, properties };
        PieceModes::of_magnet(&magnet, count, 1.0, 1.0)
    }

    #[test]
    fn a_rectangle_and_a_disc_have_their_known_modes() {
        let turn = Point::cis(0.4);
        for piece in pieces(Outline::rectangle(40.0.into(), 15.0 * Point::I * turn, 2.0 * turn), 3) {
            let expected = [(1.0, 0.0), (2.0, 0.0), (0.0, 1.0), (1.0, 1.0)]
                .map(|(m, n): (f64, f64)| PI * (m / 5.0).hypot(n / 2.0));
            assert!(
                piece
                    .kappa_squared
                    .iter()
                    .zip(expected)
                    .all(|(found, expected)| (found.sqrt() / expected - 1.0).abs() < 1e-2)
            );
            assert!(
                piece.share_across[0] > 0.999 && piece.share_across[2] < 0.001 && (piece.area() - 10.0).abs() < 1e-9
            );
        }
        // The first zeros of the slopes of the Bessel functions J₁ and J₂.
        let disc = pieces(Outline(Edge::turn(40.0.into(), 3.0, 0.1, 2.0 * PI)), 1).remove(0);
        let expected = [1.8412, 1.8412, 3.0542, 3.0542];
        assert!(
            disc.kappa_squared
                .iter()
                .zip(expected)
                .all(|(found, expected)| (3.0 * found.sqrt() / expected - 1.0).abs() < 3e-3)
        );
    }
}
