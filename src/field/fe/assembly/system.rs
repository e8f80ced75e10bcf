//! The discrete equations: a linear part for air, copper, magnets and the gap, and the steel's elements.

use std::ops::Range;

use super::air_gap::{AirGap, Link, SidePair};
use super::steel::SteelBatch;
use crate::field::fe::mesh::cell::{Element, Rim};
use crate::field::fe::mesh::ring::{MeshRing, Unknown};
use crate::geometry::dot;
use crate::machine::{CrossSection, Medium};
use crate::numerics::{LANES, SparseEntries, SparsePattern};

#[derive(Debug)]
pub(crate) struct System {
    pub pattern: SparsePattern,
    /// The part of the matrix that depends on neither saturation nor the rotor's position.
    pub fixed: SparseEntries,
    /// The rotor's, then the stator's.
    pub steel: [Vec<SteelBatch>; 2],
    /// The sides that the gap joins at some position, each with the places in `gap_slots` of its entries of [`UPPER`].
    gap_pairs: Vec<(SidePair, [u32; UPPER.len()])>,
    /// Rising.
    gap_slots: Vec<u32>,
}

/// Holds A_z at zero on the backs. The scalar potential is free there, and shares the pattern.
const PENALTY: f64 = 1e8;

/// The upper triangle of an element's matrix.
pub(crate) const UPPER: [(usize, usize); 21] = {
    let (mut pairs, mut index, mut row, mut column) = ([(0, 0); 21], 0, 0, 0);
    while index < pairs.len() {
        pairs[index] = (row, column);
        (row, column) = if row == column { (0, column + 1) } else { (row + 1, column) };
        index += 1;
    }
    pairs
};

impl System {
    /// The pattern serves every rotor angle in `travel`. `None` when it is too large.
    pub fn new(
        size: usize,
        section: &CrossSection,
        rings: [&MeshRing; 2],
        gap: &AirGap,
        travel: Range<f64>,
    ) -> Option<Self> {
        let (mut steel, mut links) = ([Vec::new(), Vec::new()], gap.fixed_links().collect::<Vec<_>>());
        for (ring, steel) in rings.into_iter().zip(&mut steel) {
            for (cell, element) in ring.elements() {
                let unknowns = ring.unknowns(cell, element);
                match linear_permeability(section, element.medium) {
                    Some(permeability) => links.push((unknowns, stiffness(element, permeability.recip()))),
                    None => steel.push((element, unknowns)),
                }
            }
        }
        let (mut columns, pairs) = (vec![Vec::new(); size], gap.pairs_while_turning(travel));
        let groups = links.iter().map(|link| link.0).chain(steel.iter().flatten().map(|element| element.1));
        for group in groups.chain(pairs.iter().map(|pair| pair.unknowns)) {
            for (a, b) in UPPER.map(|(a, b)| (group[a], group[b])).into_iter().filter(|(a, b)| a.sign * b.sign != 0.0) {
                columns[a.index.max(b.index) as usize].push(a.index.min(b.index));
            }
        }
        let pattern = SparsePattern::new(columns)?;
        let steel = steel.map(|own| own.chunks(LANES).map(|elements| SteelBatch::new(elements, &pattern)).collect());
        let mut fixed = vec![0.0; pattern.slots()];
        links.iter().for_each(|link| add_link(&pattern, &mut fixed, link));
        for ring in rings {
            for (cell, &node) in (0..ring.cells as i64)
                .flat_map(|cell| ring.mesh.rim(Rim::Back).iter().flatten().map(move |node| (cell, node)))
            {
                let unknown = ring.unknown(cell, node);
                fixed[slot(&pattern, unknown, unknown)] += PENALTY;
            }
        }
        let slots_of = |pair: &SidePair| UPPER.map(|(a, b)| slot(&pattern, pair.unknowns[a], pair.unknowns[b]) as u32);
        let mut gap_pairs: Vec<_> = pairs.into_iter().map(|pair| (pair, slots_of(&pair))).collect();
        let mut gap_slots: Vec<_> = gap_pairs.iter().flat_map(|own| own.1).collect();
        gap_slots.sort_unstable();
        gap_slots.dedup();
        for slot in gap_pairs.iter_mut().flat_map(|own| &mut own.1) {
            *slot = gap_slots.partition_point(|known| known < slot) as u32;
        }
        Some(Self { fixed: pattern.entries(&fixed), pattern, steel, gap_pairs, gap_slots })
    }

    /// The terms across the gap, with the centre of the rotor's first pole at `angle`.
    pub fn across_gap(&self, gap: &AirGap, angle: f64) -> SparseEntries {
        let mut values = vec![0.0; self.gap_slots.len()];
        for (pair, places) in &self.gap_pairs {
            let Some(matrix) = gap.moving_link(pair, angle) else { continue };
            for (&(a, b), &place) in UPPER.iter().zip(places) {
                values[place as usize] += factor(&pair.unknowns, (a, b)) * matrix[a][b];
            }
        }
        self.pattern.entries_at(self.gap_slots.iter().copied().zip(values))
    }
}

/// `None` for steel.
pub(super) fn linear_permeability(section: &CrossSection, medium: Medium) -> Option<f64> {
    match medium {
        Medium::Steel => None,
        Medium::Linear { relative_permeability } => Some(relative_permeability),
        Medium::Magnet(index) => Some(section.magnets[index].properties.relative_permeability),
        Medium::Air | Medium::Coil { .. } | Medium::Sleeve(_) => Some(1.0),
    }
}

pub(super) fn stiffness(element: &Element, reluctivity: f64) -> [[f64; 6]; 6] {
    let entry =
        |a: usize, b: usize| element.samples.iter().map(|s| s.area * dot(s.gradients[a], s.gradients[b])).sum::<f64>();
    std::array::from_fn(|a| std::array::from_fn(|b| reluctivity * entry(a, b)))
}

/// Any slot serves a node that is held at zero, as nothing is added there.
pub(super) fn slot(pattern: &SparsePattern, a: Unknown, b: Unknown) -> usize {
    if a.sign * b.sign == 0.0 { 0 } else { pattern.slot(a.index, b.index) }
}

/// What an entry of [`UPPER`] is multiplied by. Two nodes can share an unknown, and then both of their entries fall on
/// the diagonal.
pub(super) fn factor(unknowns: &[Unknown; 6], (a, b): (usize, usize)) -> f64 {
    unknowns[a].sign * unknowns[b].sign * if a != b && unknowns[a].index == unknowns[b].index { 2.0 } else { 1.0 }
}

pub(super) fn add_link(pattern: &SparsePattern, values: &mut [f64], (unknowns, matrix): &Link) {
    for (a, b) in UPPER {
        values[slot(pattern, unknowns[a], unknowns[b])] += factor(unknowns, (a, b)) * matrix[a][b];
    }
}
