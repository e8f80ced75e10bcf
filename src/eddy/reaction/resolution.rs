//! How finely the currents are resolved. It follows from the skin depths of one operating point alone.

use std::f64::consts::{SQRT_2, TAU};

use super::{ReactingCut, ReactingRotor, Tier};
use crate::machine::{MU0, Segmentation, log_distance};

// The four reaches are wave numbers at the standard grade, in units of √2 over the skin depth. A pattern that is
// `reach` times finer than that has ωτ of about 1/reach², so leaving out its reaction errs by about 1/reach⁴.

/// The shortest travelling wave that the polynomials follow; the waves beyond it err by under 3 % of their own loss.
const WAVE_REACH: f64 = 2.5;
/// The finest pattern that gets a circuit. It is twice the above, since patterns also couple to each other.
pub(super) const PATTERN_REACH: f64 = 5.0;
/// The thinnest end layer. The skin decays at the complex rate √j, and real rates must lie on both sides of it.
pub(super) const END_LAYER_REACH: f64 = 1.7;
/// The shortest wave in the inductance. The terms fall as n⁻⁴, so the tail is under 1 %.
const INDUCTANCE_REACH: f64 = 6.0;
/// Flux gets past a shield within a few of its skin depths from its end, and the axial harmonics must follow that far.
const SHIELD_END_REACH: f64 = 0.18;
/// Between one end layer's depth and the next. The error in the loss is the square of that in the shape, so
/// steps this wide do.
const AXIAL_RATIO: f64 = 3.0;

// The limits below bound time and memory. The error estimate reports what they cost in accuracy.

/// Enough for a layer some 130 skin depths thick.
pub(super) const MOST_RADIAL_FUNCTIONS: usize = 24;
const MOST_ANGULAR_FUNCTIONS: usize = 64;
/// In one pole, at the standard grade; the decomposition's time grows as the cube.
const MOST_FUNCTIONS: f64 = 1200.0;
/// Of those, what an axial class other than the first keeps where no sleeve conducts.
const LEAST_UNEQUAL_SHARE: f64 = 0.2;
const MOST_INDUCTANCE_TERMS: usize = 2000;
const MOST_AXIAL_HARMONICS: usize = 48;
/// For each pole, at the standard grade, beyond the first slot harmonics: the orders that see the slots in 3D, or open ends.
const MOST_BORE_ORDERS: f64 = 10.0;

pub(crate) const FINEST_GRADE: usize = 3;

/// The frequency that is resolved, as a power of two, and the grade from 0 (coarsest) to 3.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SkinLevel {
    octave: i32,
    pub(super) grade: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BasisResolution {
    pub(super) level: SkinLevel,
    /// Across one magnet piece.
    pub(super) angular_functions: usize,
    /// The grade and the angular functions that the waves between the tiers are chosen for.
    faces: (usize, usize),
}

/// Rough measures of one Bloch class's model.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ModelSize {
    /// The sum of the cubes of the matrices that are decomposed, and their assembly in the same measure.
    pub decomposition: f64,
    /// The entries of the matrices that one pass goes through.
    pub entries: f64,
    /// The entries of what is kept for each order.
    pub tables: f64,
    /// The waves at a face.
    pub waves: f64,
}

impl BasisResolution {
    /// One grade down, but with the same waves between the tiers, so that it can take the same drive.
    pub fn coarser(self) -> Self {
        let count = self.angular_functions;
        let fewer = if count > 2 { count - (count / 5).max(1) } else { count };
        Self { level: self.level.lowered(1), angular_functions: fewer, ..self }
    }

    /// The resolution that the waves between the tiers are chosen for.
    pub(super) fn of_faces(self) -> Self {
        Self { level: SkinLevel { grade: self.faces.0, ..self.level }, angular_functions: self.faces.1, ..self }
    }

    /// The same basis, with the waves between the tiers of the coarsest grade.
    pub fn with_fewest_waves(self) -> Self {
        Self { faces: (0, self.faces.1), ..self }
    }

    /// Rounded to steps of eight in frequency, so that a spread of frequencies needs few models.
    pub fn shared_widely(self) -> Self {
        let angular_functions = self.angular_functions.next_multiple_of(2);
        let level = SkinLevel { octave: (self.level.octave + 1) / 3 * 3, ..self.level };
        Self { level, angular_functions, faces: (self.faces.0, angular_functions) }
    }
}

impl SkinLevel {
    pub(super) fn lowered(self, grades: usize) -> Self {
        Self { grade: self.grade.saturating_sub(grades), ..self }
    }

    fn omega(self) -> f64 {
        f64::from(self.octave).exp2()
    }

    /// Every count grows with this. Steps of about √2 cut the error severalfold, so two grades show its size.
    pub(super) fn fineness(self) -> f64 {
        [0.5, 0.72, 1.0, 1.5][self.grade]
    }

    /// √2 over the skin depth.
    pub(super) fn skin_wave_number(self, conductivity: f64, permeability: f64) -> f64 {
        (self.omega() * MU0 * permeability * conductivity).sqrt()
    }

    /// Polynomials resolve a layer of depth 1/k on a width w with a degree that grows as √(kw), and a little faster
    /// once the layer holds nearly all of the loss.
    pub(super) fn functions_for_layer(self, wave_number: f64, width: f64) -> usize {
        let depths = wave_number * width;
        (2.0 + self.fineness() * (0.5 + depths.sqrt() * (1.2 + 0.06 * depths.sqrt().min(12.0)))) as usize
    }

    pub(super) fn axial_ratio(self) -> f64 {
        AXIAL_RATIO.powf(1.0 / self.fineness())
    }
}

impl ReactingRotor<'_> {
    /// For a rotor at this speed under currents up to this angular frequency.
    pub fn resolution(
        &self,
        segmentation: Segmentation,
        speed: f64,
        current_frequency: f64,
        grade: usize,
    ) -> BasisResolution {
        let (machine, magnets) = (self.machine, self.machine.magnet_layer());
        let omega = current_frequency + machine.stator.slots as f64 * speed.abs();
        let level = SkinLevel { octave: omega.max(1.0).log2().round() as i32, grade };
        let angle = machine.magnet_arc() / segmentation.circumferential as f64;
        let skin = level.skin_wave_number(magnets.conductivity, magnets.relative_permeability);
        // A wave of order n passes at n·speed, and its ωτ falls below 1/reach² from this order on.
        let reach = WAVE_REACH * level.fineness();
        let reacting_order = reach * reach * MU0 * magnets.conductivity * magnets.front_radius.powi(2) * speed.abs();
        let for_waves = 2.0 + reacting_order.min(level.fineness() * self.loss_bearing_order()) * angle / 2.0;
        let functions = level.functions_for_layer(skin, angle * magnets.front_radius).max(for_waves as usize);
        let functions = functions.max(if self.varies_along_stack() { 2 + grade } else { 2 });
        let angular_functions = if machine.magnets.continuous_ring { 0 } else { functions.min(MOST_ANGULAR_FUNCTIONS) };
        BasisResolution { level, angular_functions, faces: (grade, angular_functions) }
    }

    /// The magnets' thickness over the depth of the skin that is resolved.
    pub fn skin_depths(&self, resolution: BasisResolution) -> f64 {
        self.skin_wave_number(Tier::Magnets, resolution.level) * self.machine.magnets.thickness() / SQRT_2
    }

    pub fn size(&self, segmentation: Segmentation, resolution: BasisResolution) -> ModelSize {
        let (machine, level) = (self.machine, resolution.level);
        let pieces = machine.pieces_across(segmentation);
        let orders = 2.0 * self.highest_order as f64 / machine.poles() as f64 + 1.0;
        let radial =
            level.functions_for_layer(self.skin_wave_number(Tier::Magnets, level), machine.magnets.thickness());
        let axial = if self.end_effects { 2.0 * level.fineness() } else { 1.0 };
        let functions = (resolution.angular_functions * pieces * radial.min(MOST_RADIAL_FUNCTIONS)) as f64;
        let functions = (functions * axial * if self.varies_along_stack() { 2.0 } else { 1.0 })
            .min(self.most_functions(segmentation, level).max(3.0 * pieces as f64));
        let sleeves = machine.sleeves.iter().filter(|sleeve| sleeve.conductivity > 0.0).count();
        let ring = axial.powi(2)
            * (6 * (sleeves + usize::from(machine.magnets.continuous_ring))
                + if machine.core.conductivity > 0.0 { 20 } else { 0 }) as f64;
        let (classes, harmonics) = match (self.has_open_ends, self.varies_along_stack()) {
            (true, _) => (segmentation.axial / 2 + 1, 40.0 * (segmentation.axial / 2 + 1) as f64),
            (false, true) => ((segmentation.axial / 2 + 1).min(MOST_AXIAL_HARMONICS), 20.0),
            (false, false) => (1, if self.slot_share > 0.0 { 10.0 } else { 0.0 }),
        };
        // Each low order has a problem in (r, z), whose rings have several times the axial shapes.
        let (open_orders, open_size) = (if self.has_open_ends { orders.min(30.0) } else { 0.0 }, 100.0 + 4.0 * ring);
        let varying = orders.min(12.0 * pieces as f64);
        let waves = orders + f64::min(harmonics, 60.0) * varying;
        let (radial, terms) = (
            2.0 * radial.min(MOST_RADIAL_FUNCTIONS) as f64,
            self.inductance_order(segmentation, resolution) as f64 / machine.pole_pairs as f64,
        );
        let assembly = terms * radial * (0.1 * functions * (functions + 30.0 * radial) + 20.0 * radial * radial);
        ModelSize {
            tables: 4.0 * terms * (radial + 10.0).powi(2)
                + orders * functions * radial
                + open_orders * open_size.powi(2),
            decomposition: classes as f64 * (assembly + (functions + 40.0).powi(3))
                + orders * (ring + 25.0).powi(3)
                + open_orders * open_size.powi(3),
            entries: functions * (orders + harmonics * varying + classes as f64 * functions)
                + orders * (orders + ring * (ring + 20.0)),
            waves,
        }
    }

    /// More where odd axial shapes join the even ones.
    pub(super) fn most_functions(&self, segmentation: Segmentation, level: SkinLevel) -> f64 {
        MOST_FUNCTIONS * level.fineness() * if self.varies_along_stack() && segmentation.axial > 1 { 1.5 } else { 1.0 }
    }

    /// In each axial class but the first. Those hold only the difference between the pieces along the stack. It is slight
    /// unless the sleeves carry much of the current, beside the magnets' own skin.
    pub(super) fn most_unequal_functions(&self, segmentation: Segmentation, level: SkinLevel) -> f64 {
        let (machine, skin) = (self.machine, SQRT_2 / self.skin_wave_number(Tier::Magnets, level));
        let sleeves: f64 = machine.sleeve_layers().map(|own| own.conductivity * own.thickness()).sum();
        let magnets = machine.magnets.conductivity * skin.min(machine.magnets.thickness());
        let share = if sleeves < magnets { (sleeves / magnets).max(LEAST_UNEQUAL_SHARE) } else { 1.0 };
        share * self.most_functions(segmentation, level)
    }

    /// The order whose waves the polynomials across a piece just follow.
    fn resolved_order(&self, segmentation: Segmentation, resolution: BasisResolution) -> f64 {
        2.0 * (resolution.angular_functions * segmentation.circumferential) as f64 / self.machine.magnet_arc()
    }

    /// The highest order in the sum for the pieces' inductance. Its terms fall as n⁻⁴ once a wave is shorter than
    /// both the polynomials' own and the skin at the pieces' edges.
    pub(super) fn inductance_order(&self, segmentation: Segmentation, resolution: BasisResolution) -> usize {
        let (machine, level) = (self.machine, resolution.level);
        let skin_order = self.skin_wave_number(Tier::Magnets, level) * machine.magnet_layer().front_radius;
        let order =
            (2.0 * self.resolved_order(segmentation, resolution)).max(INDUCTANCE_REACH * level.fineness() * skin_order);
        (order as usize + 2 * machine.poles()).min(MOST_INDUCTANCE_TERMS * machine.pole_pairs)
    }

    /// Most of the loss comes from orders up to this: the first slot harmonics, and those that cross the gap with 1/e.
    pub(super) fn loss_bearing_order(&self) -> f64 {
        let machine = self.machine;
        (machine.stator.slots + machine.pole_pairs) as f64 + machine.clearance().recip()
    }

    /// The highest order that meets the slots in 3D: the first slot harmonics, and a wave across an opening.
    fn slotted_order(&self, level: SkinLevel) -> f64 {
        let machine = self.machine;
        let across = if self.has_open_ends { f64::INFINITY } else { TAU / machine.stator.opening_angle() };
        let beyond = across.min(machine.clearance().recip()).min(MOST_BORE_ORDERS * machine.poles() as f64);
        (machine.stator.slots + machine.pole_pairs) as f64 + level.fineness() * beyond
    }

    /// The highest order that reaches a solid hub: with e⁻⁶ of its energy, at the standard grade.
    pub(super) fn hub_order(&self, level: SkinLevel) -> usize {
        let (stator, core) = (&self.machine.stator, &self.machine.core);
        stator.slots
            + self.machine.poles()
            + (3.0 * level.fineness() / log_distance(stator.bore_radius, core.radius)) as usize
    }

    pub(super) fn skin_wave_number(&self, tier: Tier, level: SkinLevel) -> f64 {
        let machine = self.machine;
        match tier {
            Tier::Sleeves => level
                .skin_wave_number(machine.sleeves.iter().map(|sleeve| sleeve.conductivity).fold(0.0, f64::max), 1.0),
            Tier::Magnets => {
                level.skin_wave_number(machine.magnets.conductivity, machine.magnets.relative_permeability)
            }
            Tier::Hub => {
                level.skin_wave_number(machine.core.conductivity, machine.core.relative_permeability.unwrap_or(1.0))
            }
        }
    }

    /// Whether slots, open ends or a hub send back waves that vary along the stack. How many are followed then matters
    /// as much as the basis does.
    pub fn has_varying_surroundings(&self) -> bool {
        self.slot_share > 0.0 || (self.end_effects && self.has_basis(Tier::Hub))
    }

    /// Whether open ends, or those of a sleeve or a hub, make the field differ from one axial piece to the next.
    pub(super) fn varies_along_stack(&self) -> bool {
        self.end_effects && (self.has_open_ends || self.has_basis(Tier::Sleeves) || self.has_basis(Tier::Hub))
    }
}

impl ReactingCut<'_> {
    /// The orders, and the axial harmonics, through which the layers and the slots couple beside the uniform field.
    /// With open ends, the harmonics only number the waves on the magnets' outline.
    pub(super) fn varying_waves(&self, resolution: BasisResolution) -> (usize, Vec<usize>) {
        let (rotor, machine, resolution) = (self.rotor, self.rotor.machine, resolution.of_faces());
        let (level, has_slots) = (resolution.level, rotor.slot_share > 0.0);
        if !rotor.varies_along_stack() && !has_slots {
            return (0, Vec::new());
        }
        let first_slot_harmonic = machine.stator.slots + machine.pole_pairs;
        let order = (first_slot_harmonic as f64).max(0.7 * rotor.resolved_order(self.segmentation, resolution))
            * level.fineness().max(1.0);
        let order =
            (if has_slots { order.max(rotor.slotted_order(level)) } else { order } as usize).min(rotor.highest_order);
        if let Some(ends) = self.open_ends(resolution) {
            return (order, (0..ends.outline_waves()).collect());
        }
        // Pieces that are all alike have only the harmonics of their own pitch.
        let step = if rotor.varies_along_stack() { 1 } else { self.segmentation.axial };
        let wave_number = rotor.skin_wave_number(Tier::Magnets, level).max(1.0 / machine.magnets.thickness());
        let wave_number = wave_number.max(SHIELD_END_REACH * rotor.skin_wave_number(Tier::Sleeves, level));
        let periods = 1.5 * level.fineness() * wave_number * machine.length / (TAU * step as f64);
        let count = (periods as usize + 2).min(MOST_AXIAL_HARMONICS);
        let beyond = self.piece_harmonics(level).into_iter().filter(|&harmonic| harmonic > count * step);
        (order, (1..=count).map(|multiple| multiple * step).chain(beyond).collect())
    }

    /// The axial harmonics that the cuts between pieces print on a sleeve.
    pub(super) fn piece_harmonics(&self, level: SkinLevel) -> Vec<usize> {
        let pieces = self.segmentation.axial;
        (1..=[1, 1, 2, 3][level.grade]).filter(|_| pieces > 1).map(|multiple| multiple * pieces).collect()
    }
}
