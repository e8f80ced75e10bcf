//! Fixed currents between which a saturated field is interpolated.
//!
//! On each axis they are evenly spaced in u = asinh(i / scale): evenly in the current until the steel saturates, and
//! then in its logarithm. They depend on the machine alone, so no case depends on the others.

use std::sync::Arc;

use num_complex::Complex64;

use crate::field::fe::FieldRecord;
use crate::numerics::{Matrix, dot};

/// An axis's scale is the current whose flux linkage would take unsaturated teeth to this flux density, in tesla.
const SCALE_FLUX_DENSITY: f64 = 1.5;
/// In u, on the d and the q axis.
const SPACING: [f64; 2] = [0.19, 0.26];

#[derive(Debug, Clone, Copy)]
pub(super) struct Lattice {
    scales: [f64; 2],
}

/// One fixed current's part in the field at another.
#[derive(Debug, Clone, Copy)]
pub(super) struct NodeWeight {
    pub current: Complex64,
    value: f64,
    /// On its slopes along d and q, in amperes.
    slopes: [f64; 2],
}

impl Lattice {
    pub fn new(no_load: &FieldRecord) -> Self {
        let inductances = [0, 1].map(|axis| no_load.inductance[axis][axis]);
        let linkage = inductances[0].max(inductances[1]) * SCALE_FLUX_DENSITY / no_load.tooth_flux_density_per_ampere;
        Self { scales: inductances.map(|own| linkage / own) }
    }

    /// In steps of the lattice.
    fn place(&self, current: Complex64) -> [f64; 2] {
        let place = [0, 1].map(|axis| ([current.re, current.im][axis] / self.scales[axis]).asinh() / SPACING[axis]);
        // A node's own current must not need its neighbours for the sake of rounding.
        place.map(|own| if (own - own.round()).abs() < 1e-12 { own.round() } else { own })
    }

    fn current(&self, node: [f64; 2]) -> Complex64 {
        let [d, q] = [0, 1].map(|axis| self.scales[axis] * (SPACING[axis] * node[axis]).sinh());
        Complex64::new(d, q)
    }

    pub fn nearest(&self, current: Complex64) -> Complex64 {
        self.current(self.place(current).map(f64::round))
    }

    /// The nearest of every second node on each axis.
    pub fn nearest_even(&self, current: Complex64) -> Complex64 {
        self.current(self.place(current).map(|own| 2.0 * (own / 2.0).round()))
    }

    /// The nodes round a current, each with its bilinear weight. None is negative, so they can blend inductances.
    pub fn corners(&self, current: Complex64) -> Vec<(f64, Complex64)> {
        let [along_d, along_q] = self.place(current).map(|own| {
            let below = own.floor();
            [(below + 1.0 - own, below), (own - below, below + 1.0)]
        });
        let corners = along_d.into_iter().flat_map(|d| along_q.map(|q| (d.0 * q.0, self.current([d.1, q.1]))));
        corners.filter(|corner| corner.0 > 0.0).collect()
    }

    /// Lagrange's cubic on each axis. Where the slopes are known, adding a quarter of each node's own linear
    /// extrapolation gains one order.
    pub fn weights(&self, current: Complex64) -> Vec<NodeWeight> {
        let place = self.place(current);
        let [along_d, along_q] = place.map(|own| {
            let nodes = [-1.0, 0.0, 1.0, 2.0].map(|offset| own.floor() + offset);
            let weight = |node: f64| {
                nodes
                    .iter()
                    .filter(|&&other| other != node)
                    .map(|other| (own - other) / (node - other))
                    .product::<f64>()
            };
            nodes.map(|node| (node, weight(node)))
        });
        let pairs = along_d.into_iter().flat_map(|d| along_q.map(|q| ([d.0, q.0], d.1 * q.1)));
        let weighed = |(node, value): ([f64; 2], f64)| {
            let amperes = |axis: usize| self.scales[axis] * SPACING[axis] * (SPACING[axis] * node[axis]).cosh();
            let slopes = [0, 1].map(|axis| value * (place[axis] - node[axis]) * amperes(axis) / 4.0);
            NodeWeight { current: self.current(node), value, slopes }
        };
        pairs.filter(|pair| pair.1 != 0.0).map(weighed).collect()
    }
}

pub(super) type Nodes = [(NodeWeight, Arc<FieldRecord>)];

fn mean(nodes: &Nodes, value: impl Fn(&FieldRecord) -> f64) -> f64 {
    nodes.iter().map(|(weight, record)| weight.value * value(record)).sum()
}

/// The flux linkage and the inductance.
pub(super) fn interpolated_linkage(nodes: &Nodes) -> ([f64; 2], [[f64; 2]; 2]) {
    let linkage = [0, 1].map(|axis| {
        let ahead = |(weight, record): &(NodeWeight, Arc<FieldRecord>)| dot(&weight.slopes, &record.inductance[axis]);
        mean(nodes, |own| own.flux_linkage[axis]) + nodes.iter().map(ahead).sum::<f64>()
    });
    (linkage, [0, 1].map(|row| [0, 1].map(|column| mean(nodes, |own| own.inductance[row][column]))))
}

/// The steel's states are those of `nearest`. The responses are the field's slopes if they are `differential`.
pub(super) fn interpolated_record(nodes: &Nodes, nearest: &FieldRecord, are_differential: bool) -> FieldRecord {
    let mut samples = nearest.samples.each_ref().map(|own| Matrix::zeros(own.rows(), own.columns()));
    for (weight, record) in nodes {
        samples.iter_mut().zip(&record.samples).for_each(|(sum, own)| sum.add_scaled(weight.value, own));
        for axis in (0..2).filter(|_| are_differential) {
            samples[0].add_scaled(weight.slopes[axis], &record.samples[1 + axis]);
        }
    }
    let (flux_linkage, inductance) = interpolated_linkage(nodes);
    FieldRecord {
        samples,
        flux_linkage,
        inductance,
        states: nearest.states.clone(),
        peak_flux_densities: [0, 1, 2].map(|part| mean(nodes, |own| own.peak_flux_densities[part])),
        tooth_flux_density_per_ampere: mean(nodes, |own| own.tooth_flux_density_per_ampere),
        ..*nearest
    }
}
