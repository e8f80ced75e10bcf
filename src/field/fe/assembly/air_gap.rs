//! The air gap, solved exactly instead of meshed, so that the rotor turns through any angle without noise.
//!
//! In the coordinates (ln r, θ) the gap is a strip of height d. With the potentials f on the rotor and g on the bore,
//! the field in it holds the energy
//!
//!   (1 / 2μ0) ∬ C(x − y) (f(x) − g(y))² + ½ S(x − y) [(f(x) − f(y))² + (g(x) − g(y))²] dx dy,
//!
//! where C(x) = (π / 4d²) / cosh²(πx / 2d) and S(x) = (π / 4d²) / sinh²(πx / 2d): a wave of order k then meets
//! k coth(kd) on its own side and k / sinh(kd) across, as Laplace's equation asks. Both kernels die within a few gap
//! lengths, which keeps the matrix sparse, and a sum of squares stays positive under any quadrature.

use std::f64::consts::PI;
use std::ops::Range;

use crate::field::fe::mesh::cell::Rim;
use crate::field::fe::mesh::ring::{MeshRing, Unknown};
use crate::numerics::GaussRule;

/// In gap lengths. The kernels have fallen to 1.4e-5 of their peak there.
const REACH: f64 = 4.0;

/// What joins two element sides: the upper triangle of a matrix over the three nodes of each.
pub(crate) type Link = ([Unknown; 6], [[f64; 6]; 6]);

#[derive(Debug)]
pub(crate) struct AirGap {
    /// From the rotor to the bore, in ln r.
    pub height: f64,
    rotor: Trace,
    stator: Trace,
}

/// The element sides of one sector that face the gap, by rising angle.
#[derive(Debug)]
struct Trace {
    sides: Vec<Side>,
    sector_angle: f64,
    sector_sign: f64,
}

#[derive(Debug)]
struct Side {
    from: f64,
    to: f64,
    /// The two ends, then the middle.
    unknowns: [Unknown; 3],
    /// Two rules with no point in common, so that S is never needed at 0.
    rules: (Vec<Panel<4>>, Vec<Panel<5>>),
}

/// Gauss points on at most one gap length.
#[derive(Debug)]
struct Panel<const N: usize> {
    centre: f64,
    /// exp(±πx / 2d), at the angle x from the centre.
    exponentials: [[f64; N]; 2],
    weights: [f64; N],
    /// Of each shape function.
    values: [[f64; N]; 3],
}

/// A side on the rotor, and one on the bore in some sector.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SidePair {
    pub unknowns: [Unknown; 6],
    sides: [usize; 2],
    shift: f64,
}

#[derive(Debug)]
struct Node {
    angle: f64,
    weight: f64,
    values: [f64; 3],
}

/// A side in some sector: its own, or one turned by `shift`.
struct Image<'a> {
    side: &'a Side,
    index: usize,
    shift: f64,
    unknowns: [Unknown; 3],
}

impl AirGap {
    pub fn new(rotor: &MeshRing, stator: &MeshRing, height: f64) -> Self {
        Self { height, rotor: Trace::new(rotor, height), stator: Trace::new(stator, height) }
    }

    /// The terms that join each surface to itself, which do not change as the rotor turns.
    pub fn fixed_links(&self) -> impl Iterator<Item = Link> + '_ {
        [&self.rotor, &self.stator].into_iter().flat_map(move |trace| {
            self.pairs(trace, trace, 0.0..0.0).map(move |(index, image)| {
                let side = &trace.sides[index];
                (joined(side, &image), self.link(&side.rules.0, &image.side.rules.1, -image.shift, (0.5, -1.0)))
            })
        })
    }

    /// The unknowns of each element side on either surface, and its angle.
    pub fn sides(&self) -> impl Iterator<Item = ([Unknown; 3], f64)> + '_ {
        self.rotor.sides.iter().chain(&self.stator.sides).map(|side| (side.unknowns, side.to - side.from))
    }

    /// The term across the gap, with the centre of the rotor's cell 0 at `angle`. `None` if the sides are far apart.
    pub fn moving_link(&self, pair: &SidePair, angle: f64) -> Option<[[f64; 6]; 6]> {
        let (own, other) = (&self.rotor.sides[pair.sides[0]], &self.stator.sides[pair.sides[1]]);
        let (turn, reach) = (angle - pair.shift, REACH * self.height);
        let is_near = own.from + turn - reach <= other.to && other.from <= own.to + turn + reach;
        is_near.then(|| self.link(&own.rules.0, &other.rules.0, turn, (1.0, 1.0)))
    }

    /// The sides that the gap joins at any of these angles.
    pub fn pairs_while_turning(&self, angles: Range<f64>) -> Vec<SidePair> {
        let pair = |(index, image): (usize, Image<'_>)| SidePair {
            unknowns: joined(&self.rotor.sides[index], &image),
            sides: [index, image.index],
            shift: image.shift,
        };
        self.pairs(&self.rotor, &self.stator, angles).map(pair).collect()
    }

    /// The potential inside the gap, by Poisson's integral for a strip. `level` runs from 0 on the rotor to 1 on the
    /// bore, in ln r; `angle` is in the stator's frame.
    pub fn potential_at(&self, potential: &[f64], rotor_angle: f64, angle: f64, level: f64) -> f64 {
        let reach = REACH * self.height;
        let part = |trace: &Trace, angle: f64, distance: f64| {
            let (cosine, mut sum, mut weights) = ((PI * distance).cos(), 0.0, 0.0);
            for image in trace.images(angle - reach..angle + reach) {
                let nodal = image.unknowns.map(|unknown| unknown.value(potential));
                for node in rule(image.side.from, image.side.to, distance * self.height, 5) {
                    let weight =
                        node.weight / ((PI * (node.angle + image.shift - angle) / self.height).cosh() - cosine);
                    sum += weight * (0..3).map(|n| node.values[n] * nodal[n]).sum::<f64>();
                    weights += weight;
                }
            }
            (1.0 - distance) * sum / weights
        };
        part(&self.rotor, angle - rotor_angle, level) + part(&self.stator, angle, 1.0 - level)
    }

    fn pairs<'a>(
        &self,
        own: &'a Trace,
        other: &'a Trace,
        turn: Range<f64>,
    ) -> impl Iterator<Item = (usize, Image<'a>)> + use<'a> {
        let (behind, ahead) = (turn.start - REACH * self.height, turn.end + REACH * self.height);
        own.sides.iter().enumerate().flat_map(move |(index, side)| {
            other.images(side.from + behind..side.to + ahead).map(move |image| (index, image))
        })
    }

    /// The kernel is `size` · (π / d²) / (e + `sign` / e)², with e = exp(π (x − y) / 2d), and x is turned by `turn`.
    fn link<const N: usize>(
        &self,
        own: &[Panel<4>],
        others: &[Panel<N>],
        turn: f64,
        (size, sign): (f64, f64),
    ) -> [[f64; 6]; 6] {
        let (scale, farthest) = (size * PI / self.height.powi(2), (PI * REACH).exp());
        let mut matrix = [[0.0; 6]; 6];
        for (own, other) in own.iter().flat_map(|own| others.iter().map(move |other| (own, other))) {
            let apart = (own.centre + turn - other.centre) / self.height;
            if apart.abs() > REACH + 1.0 {
                continue;
            }
            let rising = (PI / 2.0 * apart).exp();
            let falling = sign / rising;
            let (mut totals, mut other_totals, mut moments) = ([0.0; 4], [0.0; N], [[0.0; 4]; 3]);
            for (point, other_total) in other_totals.iter_mut().enumerate() {
                let (up, down) = (rising * other.exponentials[1][point], falling * other.exponentials[0][point]);
                let weights: [f64; 4] = std::array::from_fn(|node| {
                    let square = (up * own.exponentials[0][node] + down * own.exponentials[1][node]).powi(2);
                    let weight = scale * other.weights[point] * own.weights[node] / square;
                    if square < farthest { weight } else { 0.0 }
                });
                *other_total = weights.iter().sum();
                totals = std::array::from_fn(|node| totals[node] + weights[node]);
                for (moment, values) in moments.iter_mut().zip(&other.values) {
                    *moment = std::array::from_fn(|node| moment[node] + weights[node] * values[point]);
                }
            }
            for a in 0..3 {
                for b in 0..3 {
                    matrix[a][3 + b] -= (0..4).map(|node| own.values[a][node] * moments[b][node]).sum::<f64>();
                }
                for b in a..3 {
                    matrix[a][b] += overlap(&totals, &own.values[a], &own.values[b]);
                    matrix[3 + a][3 + b] += overlap(&other_totals, &other.values[a], &other.values[b]);
                }
            }
        }
        matrix
    }
}

#[inline(always)]
fn overlap<const N: usize>(weights: &[f64; N], a: &[f64; N], b: &[f64; N]) -> f64 {
    (0..N).map(|point| weights[point] * a[point] * b[point]).sum()
}

fn joined(side: &Side, image: &Image<'_>) -> [Unknown; 6] {
    std::array::from_fn(|node| if node < 3 { side.unknowns[node] } else { image.unknowns[node - 3] })
}

/// Gauss points on panels no longer than `panel`.
fn rule(from: f64, to: f64, panel: f64, points: usize) -> Vec<Node> {
    let (panels, gauss) = (((to - from) / panel).ceil(), GaussRule::with_points(points));
    let node = |(t, weight): (f64, f64)| Node {
        angle: from + t * (to - from),
        weight: weight * (to - from),
        values: [(1.0 - t) * (1.0 - 2.0 * t), t * (2.0 * t - 1.0), 4.0 * t * (1.0 - t)],
    };
    (0..panels as usize)
        .flat_map(|index| gauss.over(index as f64 / panels, (index + 1) as f64 / panels))
        .map(node)
        .collect()
}

impl<const N: usize> Panel<N> {
    fn over(from: f64, to: f64, height: f64) -> Vec<Self> {
        let panel = |nodes: &[Node; N]| {
            let centre = nodes[0].angle.midpoint(nodes[N - 1].angle);
            let exponential =
                |sign: f64| nodes.each_ref().map(|own| (sign * PI / 2.0 * (own.angle - centre) / height).exp());
            Self {
                centre,
                exponentials: [1.0, -1.0].map(exponential),
                weights: nodes.each_ref().map(|own| own.weight),
                values: [0, 1, 2].map(|shape| nodes.each_ref().map(|own| own.values[shape])),
            }
        };
        rule(from, to, height, N).as_chunks().0.iter().map(panel).collect()
    }
}

impl Trace {
    fn new(ring: &MeshRing, height: f64) -> Self {
        let mut sides = Vec::new();
        for cell in 0..ring.cells as i64 {
            for nodes in ring.mesh.rim(Rim::Face) {
                let [from, to, _] = nodes.map(|node| cell as f64 * ring.pitch() + ring.mesh.nodes[node].arg());
                let rules = (Panel::over(from, to, height), Panel::over(from, to, height));
                sides.push(Side { from, to, unknowns: nodes.map(|node| ring.unknown(cell, node)), rules });
            }
        }
        Self { sides, sector_angle: ring.cells as f64 * ring.pitch(), sector_sign: ring.sector_sign }
    }

    /// The sides, in whichever sector, that reach into a range of angles.
    fn images(&self, angles: Range<f64>) -> impl Iterator<Item = Image<'_>> {
        let sector_of = |angle: f64| ((angle - self.sides[0].from) / self.sector_angle).floor() as i32;
        (sector_of(angles.start)..=sector_of(angles.end)).flat_map(move |sector| {
            let (shift, sign) = (f64::from(sector) * self.sector_angle, self.sector_sign.powi(sector));
            let first = self.sides.partition_point(|side| side.to + shift < angles.start);
            let within = self.sides[first..].iter().take_while(move |side| side.from + shift <= angles.end);
            within.zip(first..).map(move |(side, index)| Image {
                side,
                index,
                shift,
                unknowns: side.unknowns.map(|unknown| unknown.times(sign)),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::field::fe::assembly::system::UPPER;
    use crate::field::fe::{Discretisation, FieldModel};
    use crate::input::ValidStudy;

    #[test]
    fn a_wave_holds_the_energy_that_laplaces_equation_gives_it() {
        let job = serde_json::from_str(include_str!("../../../../examples/ipm-spoke-12s8p.json")).unwrap();
        let section = ValidStudy::read(job).unwrap().variants[0].machine.cross_section().unwrap();
        let model = FieldModel::new(&section.into(), Discretisation::STANDARD).unwrap();
        let (gap, order) = (&model.gap, 3.0 * model.section.pole_pairs as f64);
        for at_bore in [0.0, 1.0] {
            let mut potential = vec![0.0; model.system.pattern.size()];
            for (trace, size) in [(&gap.rotor, 1.0), (&gap.stator, at_bore)] {
                for side in &trace.sides {
                    for (unknown, angle) in side.unknowns.iter().zip([side.from, side.to, side.from.midpoint(side.to)])
                    {
                        potential[unknown.index as usize] = unknown.sign * size * (order * angle).cos();
                    }
                }
            }
            let mut energy = 0.0;
            let moving = |pair: super::SidePair| Some((pair.unknowns, gap.moving_link(&pair, 0.0)?));
            for (unknowns, matrix) in
                gap.fixed_links().chain(gap.pairs_while_turning(0.0..0.0).into_iter().filter_map(moving))
            {
                let values = unknowns.map(|unknown| unknown.value(&potential));
                let term =
                    |(a, b): (usize, usize)| if a == b { 1.0 } else { 2.0 } * matrix[a][b] * values[a] * values[b];
                energy += UPPER.map(term).iter().sum::<f64>();
            }
            let depth = order * gap.height;
            let expected = if at_bore == 0.0 { 0.5 / depth.tanh() } else { (depth / 2.0).tanh() };
            assert!((energy / (gap.rotor.sector_angle * order * expected) - 1.0).abs() < 2e-3, "{energy}, {at_bore}");
        }
    }
}
