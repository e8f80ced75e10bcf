//! One sector of a machine, meshed once, with its sources and with what is measured in it.

use std::borrow::Cow;
use std::iter::{once, repeat_with};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use super::air_gap::AirGap;
use super::scalar::ScalarSystem;
use super::system::System;
use crate::control::SolveError;
use crate::field::fe::mesh::cell::{CellMesh, Element, Rim};
use crate::field::fe::mesh::element::shape_values;
use crate::field::fe::mesh::ring::{Functional, MeshRing, Unknown};
use crate::field::fe::mesh::sizing::GapSizing;
use crate::field::fe::{Discretisation, Patch};
use crate::geometry::{Point, dot};
use crate::machine::{CrossSection, Cut, MU0, Medium, Pitch, Symmetry, log_distance};
use crate::numerics::SparseEntries;

/// Layers of elements in a sleeve that conducts. They follow its field up to a thickness of about three skin depths.
const SLEEVE_LAYERS: usize = 2;
const MOST_GAP_TERM_BYTES: usize = 16 << 20;

#[derive(Debug)]
pub(crate) struct FieldModel {
    /// Models are shared among jobs, so its length is 0 and each conductivity 0 or 1.
    pub section: Arc<CrossSection>,
    pub symmetry: Symmetry,
    pub positions: usize,
    /// The positions from one kept state of the steel to the next.
    pub stride: usize,
    pub newton_tolerance: f64,
    pub rotor: MeshRing,
    pub stator: MeshRing,
    /// Of the rotor's mesh. Bandages beyond the last sleeve that conducts are part of the gap.
    pub face_radius: f64,
    pub gap: AirGap,
    pub gap_spacing: f64,
    pub system: System,
    /// By position, for the fields of other currents; empty if they would be too large.
    gap_terms: Vec<OnceLock<SparseEntries>>,
    gap_term_bytes: usize,
    pub(in crate::field::fe) scalar_system: OnceLock<ScalarSystem>,
    /// The load of balanced currents with a phasor of 1 A.
    winding_load: Vec<Complex64>,
    /// The load of a remanence of 1 T, by pole of the sector and then by magnet of the pole.
    pub magnet_loads: Vec<Vec<Functional>>,
    /// Each magnet and then each sleeve that conducts, with its place among a pole's samples.
    pub conductors: Vec<(Medium, Patch, Range<usize>)>,
    /// By pole: the conductors' nodes, then the three of each side on the rotor's face. A south pole's are negated.
    pub samples: Vec<Vec<Unknown>>,
    /// Flux densities in the bridges, the teeth and the yoke.
    pub steel_functionals: [Vec<Functional>; 3],
}

impl FieldModel {
    pub fn new(shared: &Arc<CrossSection>, discretisation: Discretisation) -> Result<Self, SolveError> {
        let section = shared.as_ref();
        let (symmetry, layers) = (Symmetry::of(&section.winding, section.poles()), sleeve_layers(section));
        let face_radius = layers.last().map_or(section.rotor.pitch.face_radius, |layer| layer.1);
        let sizing = GapSizing {
            spacing: Self::gap_spacing(section),
            scale: discretisation.element_scale,
            corner_share: discretisation.corner_share,
            magnet_depth: magnet_depth(section),
        };
        let (sign, mut size) = (symmetry.sector_sign(), 0);
        let rotor = MeshRing::new(
            mesh(&section.rotor.pitch, &layers, sizing, "rotor")?,
            symmetry.sector_poles,
            sign,
            &mut size,
        );
        let stator =
            MeshRing::new(mesh(&section.stator.pitch, &[], sizing, "stator")?, symmetry.sector_slots, sign, &mut size);
        let gap = AirGap::new(&rotor, &stator, log_distance(section.bore_radius(), face_radius));
        let travel = section.winding.axis_angle..section.winding.axis_angle + symmetry.window;
        let system = System::new(size as usize, section, [&rotor, &stator], &gap, travel)
            .ok_or_else(|| SolveError::Refused("the mesh is too large to solve: lower `accuracy`".to_owned()))?;
        let functionals =
            |ring: &MeshRing, cuts: &[Cut]| cuts.iter().flat_map(|&cut| ring.flux_densities(cut)).collect();
        let (positions, stride) = discretisation.positions(&symmetry, !layers.is_empty());
        let conductors = conductors(section, &rotor.mesh)?;
        let at_start = system.across_gap(&gap, section.winding.axis_angle);
        let kept_positions = if positions * at_start.bytes() <= MOST_GAP_TERM_BYTES { positions } else { 0 };
        Ok(Self {
            gap_term_bytes: kept_positions * at_start.bytes(),
            gap_terms: once(at_start.into()).chain(repeat_with(OnceLock::new)).take(kept_positions).collect(),
            section: Arc::clone(shared),
            symmetry,
            positions,
            stride,
            newton_tolerance: discretisation.newton_tolerance,
            winding_load: winding_load(section, &stator, size as usize),
            magnet_loads: magnet_loads(section, &rotor),
            samples: (0..rotor.cells as i64).map(|pole| samples(&rotor, &conductors, pole)).collect(),
            conductors,
            steel_functionals: [
                functionals(&rotor, &section.steel_cuts[0]),
                functionals(&stator, &section.steel_cuts[1]),
                functionals(&stator, &section.steel_cuts[2]),
            ],
            rotor,
            stator,
            face_radius,
            gap,
            gap_spacing: sizing.spacing * sizing.scale,
            system,
            scalar_system: OnceLock::new(),
        })
    }

    /// The length of an element's side on the air gap, at standard accuracy.
    pub fn gap_spacing(section: &CrossSection) -> f64 {
        let bore = section.bore_radius();
        let pitch = std::f64::consts::TAU * bore / section.stator.pitch.count.max(section.poles()) as f64;
        let face = sleeve_layers(section).last().map_or(section.rotor.pitch.face_radius, |layer| layer.1);
        (1.2 * (bore - face).abs()).clamp(pitch / 36.0, pitch / 14.0)
    }

    /// For each side on the rotor's face: the angles of its ends, and the first of its three samples.
    pub fn face_sides(&self) -> impl Iterator<Item = ([f64; 2], usize)> + '_ {
        let (mesh, first) = (&self.rotor.mesh, self.conductors.last().map_or(0, |own| own.2.end));
        mesh.rim(Rim::Face)
            .iter()
            .zip((first..).step_by(3))
            .map(|(side, sample)| ([0, 1].map(|end| mesh.nodes[side[end]].arg()), sample))
    }

    /// About the memory that it holds.
    pub fn bytes(&self) -> usize {
        60 * self.system.pattern.slots() + 800 * self.system.pattern.size() + self.gap_term_bytes
    }

    /// The angle that the rotor has turned by at one of its positions.
    pub fn travel(&self, position: usize) -> f64 {
        self.symmetry.window * position as f64 / self.positions as f64
    }

    pub(super) fn across_gap(&self, position: usize) -> Cow<'_, SparseEntries> {
        let terms = || self.system.across_gap(&self.gap, self.section.winding.axis_angle + self.travel(position));
        self.gap_terms.get(position).map_or_else(|| Cow::Owned(terms()), |kept| Cow::Borrowed(kept.get_or_init(terms)))
    }

    /// The loads of 1 A on the d axis and on the q axis, end to end, once the rotor has turned by `travel`.
    pub fn current_loads(&self, travel: f64) -> Vec<f64> {
        let turn = Complex64::cis(-(self.section.pole_pairs as f64) * travel);
        let loads = self.winding_load.iter().map(|load| load * turn);
        loads.clone().map(|load| load.re).chain(loads.map(|load| load.im)).collect()
    }

    /// The load of the magnets and of the current i_d + j i_q.
    pub fn load(&self, travel: f64, current: Complex64) -> Vec<f64> {
        let phasor = phasor_at(&self.section, travel, current);
        let mut load: Vec<_> = self.winding_load.iter().map(|load| (load * phasor).re).collect();
        for (magnet, own) in self.magnet_loads.iter().flat_map(|pole| self.section.magnets.iter().zip(pole)) {
            own.add_to(&mut load, magnet.properties.remanence);
        }
        load
    }
}

/// What the winding's slot currents are multiplied by, for the current i_d + j i_q.
pub(crate) fn phasor_at(section: &CrossSection, travel: f64, current: Complex64) -> Complex64 {
    (current * Complex64::cis(section.pole_pairs as f64 * travel)).conj()
}

fn mesh(pitch: &Pitch, layers: &[(Medium, f64)], sizing: GapSizing, part: &str) -> Result<CellMesh, SolveError> {
    CellMesh::new(pitch, layers, sizing).map_err(|place| {
        let (x, y) = (1e3 * place.re, 1e3 * place.im);
        SolveError::Refused(format!(
            "the {part} cannot be meshed near x = {x:.3} mm, y = {y:.3} mm: widen the thinnest wall or sliver there"
        ))
    })
}

/// How deep the nearest magnet lies in the rotor, in lengths of the air gap.
fn magnet_depth(section: &CrossSection) -> f64 {
    let face = section.rotor.pitch.face_radius;
    let depths = section.magnets.iter().flat_map(|magnet| magnet.outline.radii()).map(|radius| (radius - face).abs());
    depths.fold(f64::INFINITY, f64::min) / (section.bore_radius() - face).abs()
}

fn sleeve_layers(section: &CrossSection) -> Vec<(Medium, f64)> {
    let meshed = section.sleeves.iter().rposition(|sleeve| sleeve.conductivity > 0.0).map_or(0, |last| last + 1);
    let mut layers = Vec::new();
    for (index, sleeve) in section.sleeves[..meshed].iter().enumerate() {
        let ([back, front], count) =
            (section.faces_of(sleeve), if sleeve.conductivity > 0.0 { SLEEVE_LAYERS } else { 1 });
        layers.extend(
            (1..=count).map(|layer| (Medium::Sleeve(index), back + (front - back) * layer as f64 / count as f64)),
        );
    }
    layers
}

fn conductors(section: &CrossSection, mesh: &CellMesh) -> Result<Vec<(Medium, Patch, Range<usize>)>, SolveError> {
    let sleeves = (0..section.sleeves.len()).filter(|&index| section.sleeves[index].conductivity > 0.0);
    let (mut conductors, mut start) = (Vec::new(), 0);
    for medium in (0..section.magnets.len()).map(Medium::Magnet).chain(sleeves.map(Medium::Sleeve)) {
        let patch = Patch::new(mesh, |element| element.medium == medium);
        if patch.elements.is_empty() {
            return Err(SolveError::Refused("a magnet is too thin to mesh: widen or remove it".to_owned()));
        }
        let samples = start..start + patch.nodes.len();
        start = samples.end;
        conductors.push((medium, patch, samples));
    }
    Ok(conductors)
}

fn samples(rotor: &MeshRing, conductors: &[(Medium, Patch, Range<usize>)], pole: i64) -> Vec<Unknown> {
    let on_face = rotor.mesh.rim(Rim::Face).iter().flatten().map(|&node| (0, node));
    let nodes = conductors.iter().flat_map(|own| own.1.sources.iter().copied()).chain(on_face);
    nodes.map(|(ahead, node)| rotor.unknown(pole + ahead, node).times(polarity(pole))).collect()
}

/// For each layer and slot, the current density of balanced currents with a phasor of 1 A. With an outer rotor the
/// currents are reversed, so that phase A's axis is still where its flux leaves the rotor.
pub(crate) fn current_densities(section: &CrossSection, stator: &CellMesh) -> Vec<Vec<Complex64>> {
    let of_layer = |layer: usize| {
        let scale = section.position().sign() / stator.area_of(Medium::Coil { layer });
        section.winding.slot_currents(layer).into_iter().map(|current| current * scale).collect()
    };
    (0..section.winding.layout.len()).map(of_layer).collect()
}

/// The slot or the pole that owns an element of a cell.
pub(crate) fn owner(cell: i64, element: &Element, count: usize) -> usize {
    (cell + element.offset).rem_euclid(count as i64) as usize
}

fn winding_load(section: &CrossSection, stator: &MeshRing, size: usize) -> Vec<Complex64> {
    let (densities, mut load) = (current_densities(section, &stator.mesh), vec![Complex64::ZERO; size]);
    for (cell, element) in stator.elements() {
        let Medium::Coil { layer } = element.medium else { continue };
        for (node, unknown) in stator.unknowns(cell, element).into_iter().enumerate() {
            let share: f64 = element.samples.iter().map(|sample| sample.area * sample.values[node]).sum();
            load[unknown.index as usize] +=
                MU0 * unknown.sign * share * densities[layer][owner(cell, element, stator.mesh.count)];
        }
    }
    load
}

/// +1 for a north pole.
fn polarity(pole: i64) -> f64 {
    if pole % 2 == 0 { 1.0 } else { -1.0 }
}

/// The direction of magnetisation where an element's shape functions have these values, in its cell's own frame.
pub(crate) fn magnetization(
    section: &CrossSection,
    rotor: &MeshRing,
    cell: i64,
    element: &Element,
    values: Option<[f64; 6]>,
) -> Point {
    let Medium::Magnet(magnet) = element.medium else { return Point::ZERO };
    let values = values.unwrap_or_else(|| shape_values([1.0 / 3.0; 3]));
    let place: Point = rotor.mesh.places(element).iter().zip(values).map(|(node, value)| node * value).sum();
    let turn = Point::cis(element.offset as f64 * rotor.pitch());
    polarity(cell + element.offset) * turn * section.magnetization(magnet, place / turn)
}

fn magnet_loads(section: &CrossSection, rotor: &MeshRing) -> Vec<Vec<Functional>> {
    let mut poles = vec![vec![Functional::default(); section.magnets.len()]; rotor.cells];
    for (cell, element) in rotor.elements() {
        let Medium::Magnet(index) = element.medium else { continue };
        let reluctivity = section.magnets[index].properties.relative_permeability.recip();
        let fields =
            element.samples.map(|own| own.area * magnetization(section, rotor, cell, element, Some(own.values)));
        for (node, unknown) in rotor.unknowns(cell, element).into_iter().enumerate() {
            let curls =
                element.samples.iter().zip(fields).map(|(own, field)| dot(field, -Point::I * own.gradients[node]));
            poles[owner(cell, element, rotor.cells)][index].add(unknown, reluctivity * curls.sum::<f64>());
        }
    }
    poles
}
