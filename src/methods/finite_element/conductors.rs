//! The modes of the magnets' pieces and of the sleeves, as loads on a mesh.

use std::ops::Range;

use crate::eddy::section::{ModeConductor, PieceModes, PointLoads, PoleMode, RingModes, SectorModes};
use crate::field::fe::{FieldModel, Patch};
use crate::machine::{CrossSection, Medium, log_distance};
use crate::numerics::{Matrix, add_scaled};

/// A sleeve has the waves that cross the gap with more than exp(−reach) of their size, at standard accuracy.
const RING_REACH: f64 = 3.5;
const MOST_RING_ORDERS: usize = 300;
/// A magnet nearer the slots than this share of their pitch is resolved as if it were that far.
const LEAST_DEPTH: f64 = 1.0 / 24.0;

/// One pole's conductors, cut one way across their width.
pub(super) struct Conductors {
    /// Magnet after magnet.
    pub pieces: Vec<PieceModes>,
    /// For a rotor at rest, and for one that turns.
    pub sector_modes: [SectorModes; 2],
    /// The share of each pole mode's loss that the field along a magnet's thickness drives.
    pub share_across: Vec<f64>,
    /// The pole modes of each piece, and then of each sleeve.
    pub groups: Vec<ModeGroup>,
    samples: usize,
}

pub(super) struct ModeGroup {
    pub modes: Range<usize>,
    /// Which of the model's conductors it lies in.
    conductor: usize,
    samples: Range<usize>,
    /// ∫ φ N for each mode (row) and each of its samples.
    currents: Matrix,
    rings: Option<RingModes>,
}

/// Each group's modes (rows) as loads on its samples.
pub(super) type ModeLoads<'a> = Vec<&'a Matrix>;

impl Conductors {
    pub fn new(section: &CrossSection, model: &FieldModel, across: usize, fineness: f64) -> Self {
        let (mut pieces, mut pole_modes, mut share_across, mut groups) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (bore, symmetry) = (section.bore_radius(), model.symmetry);
        for (conductor, (medium, patch, samples)) in model.conductors.iter().enumerate() {
            let mut group = |modes: Range<usize>, loads: PointLoads, rings| {
                groups.push(ModeGroup {
                    modes,
                    conductor,
                    samples: samples.clone(),
                    currents: on_nodes(patch, &loads),
                    rings,
                });
            };
            if let Medium::Magnet(index) = *medium {
                let (magnet, properties) = (&section.magnets[index], section.magnets[index].properties);
                let nearest =
                    magnet.outline.radii().map(|radius| (bore - radius).abs()).into_iter().fold(f64::MAX, f64::min);
                let depth = nearest.max(LEAST_DEPTH * bore * section.stator.pitch.angle());
                for piece in PieceModes::of_magnet(magnet, across, depth, fineness) {
                    let (first, part) = (pole_modes.len(), ModeConductor::Piece(pieces.len()));
                    pole_modes.extend(piece.kappa_squared.iter().map(|&kappa_squared| PoleMode {
                        part,
                        kappa_squared,
                        conductivity: properties.conductivity,
                        permeability: properties.relative_permeability,
                        sheet: None,
                        ring_order: None,
                    }));
                    share_across.extend_from_slice(&piece.share_across);
                    group(first..pole_modes.len(), piece.currents(), None);
                    pieces.push(piece);
                }
            } else if let Medium::Sleeve(index) = *medium {
                let (sleeve, first) = (&section.sleeves[index], pole_modes.len());
                let front = section.faces_of(sleeve)[1];
                let highest = section.stator.pitch.count
                    + section.poles()
                    + (RING_REACH * fineness / log_distance(bore, front)) as usize;
                let orders =
                    (1..=highest).filter(|order| (order + section.pole_pairs).is_multiple_of(symmetry.sectors));
                let rings = RingModes::new(sleeve, section.poles(), orders.take(MOST_RING_ORDERS), model.gap_spacing);
                let sheet = Some([sleeve.outer_radius - sleeve.inner_radius, (bore - front).abs()]);
                for pair in &rings.pairs {
                    let (part, kappa_squared, conductivity) =
                        (ModeConductor::Sleeve(index), pair.kappa_squared, sleeve.conductivity);
                    let mode = |ring_order| PoleMode {
                        part,
                        kappa_squared,
                        conductivity,
                        permeability: 1.0,
                        sheet,
                        ring_order,
                    };
                    pole_modes.extend([Some(pair.order), None].map(mode));
                }
                share_across.resize(pole_modes.len(), 0.0);
                group(first..pole_modes.len(), rings.currents(), Some(rings));
            }
        }
        let sector_modes = [false, true].map(|is_turning| SectorModes::new(pole_modes.clone(), symmetry, is_turning));
        Self { pieces, sector_modes, share_across, groups, samples: model.samples[0].len() }
    }

    pub fn currents(&self) -> ModeLoads<'_> {
        self.groups.iter().map(|group| &group.currents).collect()
    }

    /// For each group, the magnetic charge of a unit T in each mode: b of `finite_element.md` (6).
    pub fn charges(&self, model: &FieldModel) -> Vec<Matrix> {
        let of_group = |(index, group): (usize, &ModeGroup)| {
            let loads = group.rings.as_ref().map_or_else(|| self.pieces[index].charges(), RingModes::charges);
            let mut charges = on_nodes(&model.conductors[group.conductor].1, &loads);
            let modes = &self.sector_modes[0].pole_modes[group.modes.clone()];
            charges
                .scale_rows(&modes.iter().map(|own| own.permeability / own.kappa_squared.sqrt()).collect::<Vec<_>>());
            charges
        };
        self.groups.iter().enumerate().map(of_group).collect()
    }

    /// The leading modes as loads: a row for each pole of each.
    pub fn loads(&self, loads: &ModeLoads<'_>, modes: &SectorModes, counts: &[usize]) -> Matrix {
        modes.spread(counts, self.samples, |row, pole_mode, weight| {
            let index = self.groups.partition_point(|group| group.modes.end <= pole_mode);
            let group = &self.groups[index];
            add_scaled(&mut row[group.samples.clone()], weight, loads[index].row(pole_mode - group.modes.start));
        })
    }

    /// What the leading modes read in some fields, which have a row for each pole.
    pub fn read(&self, loads: &ModeLoads<'_>, fields: &Matrix, modes: &SectorModes, counts: &[usize]) -> Matrix {
        let mut by_pole = Matrix::zeros(fields.rows(), modes.pole_modes.len());
        let mut needed = vec![0; self.groups.len()];
        for pole_mode in modes.leading(counts).map(|mode| mode.pole_mode) {
            let index = self.groups.partition_point(|group| group.modes.end <= pole_mode);
            needed[index] = needed[index].max(pole_mode + 1 - self.groups[index].modes.start);
        }
        for ((group, loads), needed) in self.groups.iter().zip(loads).zip(needed).filter(|own| own.1 > 0) {
            let columns = group.modes.start..group.modes.start + needed;
            by_pole.add_product_transposed(columns, fields, group.samples.start, loads);
        }
        modes.combined(&by_pole, counts)
    }
}

fn on_nodes(patch: &Patch, PointLoads { points, loads }: &PointLoads) -> Matrix {
    let (by_point, mut by_node) = (loads.transposed(), Matrix::zeros(patch.nodes.len(), loads.rows()));
    for (index, &point) in points.iter().enumerate() {
        patch
            .probe(point)
            .into_iter()
            .for_each(|(node, value)| add_scaled(by_node.row_mut(node), value, by_point.row(index)));
    }
    by_node.transposed()
}
